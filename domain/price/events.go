package price

import "keyledger/domain"

// Events lists this package's events.
var Events = []domain.EventType{
	domain.TypeOf[PricesStaged](3),
	domain.TypeOf[PricesPublished](1),
	domain.TypeOf[OwnPricesSet](2),
	domain.TypeOf[PricesHeld](1),
	domain.TypeOf[PriceSourceNoted](1),
	domain.TypeOf[PricesFlagged](1),
}

func (*PricesStaged) EventType() string     { return "PricesStaged" }
func (*PricesPublished) EventType() string  { return "PricesPublished" }
func (*OwnPricesSet) EventType() string     { return "OwnPricesSet" }
func (*PricesHeld) EventType() string       { return "PricesHeld" }
func (*PriceSourceNoted) EventType() string { return "PriceSourceNoted" }
func (*PricesFlagged) EventType() string    { return "PricesFlagged" }
