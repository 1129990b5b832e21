// Package account is the unit of consistency: an account with its keys, limits, money and orders.
//
// [Decide] turns a command into events or a refusal, and [Evolve] folds an event into an account.
package account

import "keyledger/domain"

// Command is a request to change one account. Its events are appended together or not at all.
type Command interface {
	decide(a *Account, now domain.Moment) ([]domain.Event, error)
}

// Decide returns the events that the command causes, then the thresholds that they cross, and leaves the
// account as it is. No events and no error means that there is nothing to do. The account must
// have been advanced to now.
func Decide(a *Account, command Command, now domain.Moment) ([]domain.Event, error) {
	switch command.(type) {
	case OpenAccount, FenceClaims:
	default:
		if !a.Opened() {
			return nil, domain.ErrAccountNotFound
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
func Evolve(a *Account, event Event, at domain.Moment) {
	a.Advance(at.Time)
	event.evolve(a, at)
	a.moveMarks(event)
}
