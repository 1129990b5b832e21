package projections

var ordersModel = model{project: func(*batch) error { return nil }}
