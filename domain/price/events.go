package price

import "keyledger/domain"

// Events lists this package's events.
var Events = []domain.EventType{
	domain.TypeOf[PricesStaged](3),
	domain.TypeOf[PricesPublished](1),
	domain.TypeOf[OwnPricesSet](2),
}

func (*PricesStaged) EventType() string    { return "PricesStaged" }
func (*PricesPublished) EventType() string { return "PricesPublished" }
func (*OwnPricesSet) EventType() string    { return "OwnPricesSet" }
