package domain

// PriceEvents lists this package's events.
var PriceEvents = []EventType{
	TypeOf[PricesStaged](2),
	TypeOf[PricesPublished](1),
	TypeOf[OwnPricesSet](1),
}

func (*PricesStaged) EventType() string    { return "PricesStaged" }
func (*PricesPublished) EventType() string { return "PricesPublished" }
func (*OwnPricesSet) EventType() string    { return "OwnPricesSet" }
