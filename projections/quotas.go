package projections

var quotasModel = model{project: func(*batch) error { return nil }}
