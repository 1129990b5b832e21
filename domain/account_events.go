package domain

// AccountEvent is an event of an account's stream.
type AccountEvent interface {
	Event
	evolve(a *Account, at Moment)
}

// AccountEvents lists this package's events.
var AccountEvents = []EventType{
	TypeOf[AccountOpened](2),
	TypeOf[AccountChanged](2),
	TypeOf[AccountDisabled](1),
	TypeOf[AccountEnabled](1),
	TypeOf[AccountErased](1),
	TypeOf[PasswordReset](1),
	TypeOf[ClaimsFenced](1),
	TypeOf[CreditGranted](1),
	TypeOf[CreditDeducted](1),
	TypeOf[CreditRefunded](1),
	TypeOf[ContactSet](1),
	TypeOf[FundsAdded](1),
	TypeOf[FundsWithdrawn](1),
	TypeOf[KeyIssued](2),
	TypeOf[KeyChanged](2),
	TypeOf[KeyApproved](1),
	TypeOf[KeyDisabled](2),
	TypeOf[KeyEnabled](1),
	TypeOf[KeyReturnedToPending](1),
	TypeOf[KeyRotated](1),
	TypeOf[KeyDeleted](1),
	TypeOf[LevelSet](1),
	TypeOf[LevelDeleted](1),
	TypeOf[RequestAdmitted](1),
	TypeOf[HoldReleased](1),
	TypeOf[UsageRecorded](2),
	TypeOf[UsagePriced](2),
	TypeOf[UsageVoided](1),
	TypeOf[OrderPlaced](1),
	TypeOf[OrderProgressed](1),
	TypeOf[OrderClosed](1),
	TypeOf[OrderNumbersLeased](1),
	TypeOf[AccountClockCorrected](1),
	TypeOf[ThresholdCrossed](1),
}

func (*AccountOpened) EventType() string         { return "AccountOpened" }
func (*AccountChanged) EventType() string        { return "AccountChanged" }
func (*AccountDisabled) EventType() string       { return "AccountDisabled" }
func (*AccountEnabled) EventType() string        { return "AccountEnabled" }
func (*AccountErased) EventType() string         { return "AccountErased" }
func (*PasswordReset) EventType() string         { return "PasswordReset" }
func (*ClaimsFenced) EventType() string          { return "ClaimsFenced" }
func (*CreditGranted) EventType() string         { return "CreditGranted" }
func (*CreditDeducted) EventType() string        { return "CreditDeducted" }
func (*CreditRefunded) EventType() string        { return "CreditRefunded" }
func (*ContactSet) EventType() string            { return "ContactSet" }
func (*FundsAdded) EventType() string            { return "FundsAdded" }
func (*FundsWithdrawn) EventType() string        { return "FundsWithdrawn" }
func (*KeyIssued) EventType() string             { return "KeyIssued" }
func (*KeyChanged) EventType() string            { return "KeyChanged" }
func (*KeyApproved) EventType() string           { return "KeyApproved" }
func (*KeyDisabled) EventType() string           { return "KeyDisabled" }
func (*KeyEnabled) EventType() string            { return "KeyEnabled" }
func (*KeyReturnedToPending) EventType() string  { return "KeyReturnedToPending" }
func (*KeyRotated) EventType() string            { return "KeyRotated" }
func (*KeyDeleted) EventType() string            { return "KeyDeleted" }
func (*LevelSet) EventType() string              { return "LevelSet" }
func (*LevelDeleted) EventType() string          { return "LevelDeleted" }
func (*RequestAdmitted) EventType() string       { return "RequestAdmitted" }
func (*HoldReleased) EventType() string          { return "HoldReleased" }
func (*UsageRecorded) EventType() string         { return "UsageRecorded" }
func (*UsagePriced) EventType() string           { return "UsagePriced" }
func (*UsageVoided) EventType() string           { return "UsageVoided" }
func (*OrderPlaced) EventType() string           { return "OrderPlaced" }
func (*OrderProgressed) EventType() string       { return "OrderProgressed" }
func (*OrderClosed) EventType() string           { return "OrderClosed" }
func (*OrderNumbersLeased) EventType() string    { return "OrderNumbersLeased" }
func (*AccountClockCorrected) EventType() string { return "AccountClockCorrected" }
func (*ThresholdCrossed) EventType() string      { return "ThresholdCrossed" }
