package projections

var levelsModel = model{project: func(*batch) error { return nil }}
