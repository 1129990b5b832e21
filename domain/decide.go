package domain

// Command is a request to change one account. Its events are appended together or not at all.
type Command interface {
	decide(a *Account, now Moment) ([]Event, error)
}

// Decide returns the events that the command causes, then the thresholds that they cross, and leaves the
// account as it is. No events and no error means that there is nothing to do. The account must
// have been advanced to now.
func Decide(a *Account, command Command, now Moment) ([]Event, error) {
	switch command.(type) {
	case OpenAccount, FenceClaims:
	default:
		if !a.Opened() {
			return nil, ErrAccountNotFound
		}
	}
	events, err := command.decide(a, now)
	// No command has two events that move one meter, so each can be compared with the account as it is now.
	for _, event := range events {
		events = Crossings(events, a, event, now)
	}
	return events, err
}

// Evolve folds an event that happened at the given moment into the account.
func Evolve(a *Account, event AccountEvent, at Moment) {
	a.Advance(at.Time)
	event.evolve(a, at)
	a.moveMarks(event)
}
