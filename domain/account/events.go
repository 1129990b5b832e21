package account

import "keyledger/domain"

// Event is an event of an account's stream.
type Event interface {
	domain.Event
	evolve(a *Account, at domain.Moment)
}

// Events lists this package's events.
var Events = []domain.EventType{
	domain.TypeOf[AccountOpened](2),
	domain.TypeOf[AccountChanged](2),
	domain.TypeOf[AccountDisabled](1),
	domain.TypeOf[AccountEnabled](1),
	domain.TypeOf[AccountErased](1),
	domain.TypeOf[PasswordReset](1),
	domain.TypeOf[ClaimsFenced](1),
	domain.TypeOf[CreditGranted](1),
	domain.TypeOf[CreditDeducted](1),
	domain.TypeOf[CreditRefunded](1),
	domain.TypeOf[ContactSet](1),
	domain.TypeOf[FundsAdded](1),
	domain.TypeOf[FundsWithdrawn](1),
	domain.TypeOf[KeyIssued](2),
	domain.TypeOf[KeyChanged](2),
	domain.TypeOf[KeyApproved](1),
	domain.TypeOf[KeyDisabled](2),
	domain.TypeOf[KeyEnabled](1),
	domain.TypeOf[KeyReturnedToPending](1),
	domain.TypeOf[KeyRotated](1),
	domain.TypeOf[KeyDeleted](1),
	domain.TypeOf[LevelSet](1),
	domain.TypeOf[LevelDeleted](1),
	domain.TypeOf[RequestAdmitted](2),
	domain.TypeOf[CallRefused](1),
	domain.TypeOf[HoldReleased](1),
	domain.TypeOf[UsageRecorded](3),
	domain.TypeOf[UsagePriced](2),
	domain.TypeOf[UsageVoided](1),
	domain.TypeOf[OrderPlaced](1),
	domain.TypeOf[OrderProgressed](1),
	domain.TypeOf[OrderClosed](1),
	domain.TypeOf[OrderNumbersLeased](1),
	domain.TypeOf[AccountClockCorrected](1),
	domain.TypeOf[ThresholdCrossed](1),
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
func (*CallRefused) EventType() string           { return "CallRefused" }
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
