package audit

import (
	"errors"
	"fmt"
	"reflect"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/history"
)

// crossings checks that a command's ThresholdCrossed events are just those that its other events cause.
type crossings struct {
	due []domain.Event
	// midCommand means that the command has had an event, and crossed that it has had a crossing.
	midCommand, crossed bool
	// required is false while the first release, which recorded no crossings, could have written the stream.
	// It cannot write to one that has an event which it cannot read.
	required bool
}

// check takes an event before it is applied to the account.
func (c *crossings) check(a *account.Account, e *history.Event) error {
	if !c.midCommand {
		*c = crossings{required: c.required}
	}
	crossed, isCrossing := e.Data.(*account.ThresholdCrossed)
	c.required = c.required || isCrossing || e.Version > 1
	switch {
	case !isCrossing && c.crossed:
		return errors.New("it comes after its command's crossings")
	case !isCrossing:
		c.due = account.Crossings(c.due, a, e.Data, e.Moment())
	case crossed.RefusedHold != nil && (c.midCommand || !refusalCrosses(a, crossed, e.Moment())):
		return fmt.Errorf("it says that a refused hold used up the %s, and there was room, or that had been recorded", crossed.Meter)
	case crossed.RefusedHold != nil:
	case len(c.due) == 0 || !reflect.DeepEqual(c.due[0], e.Data):
		return fmt.Errorf("it says that %d%% of the %s was crossed, and its command did not cross that", crossed.Percent, crossed.Meter)
	default:
		c.due, c.crossed = c.due[1:], true
	}
	c.midCommand = !e.End
	return unless(!e.End || !c.required || len(c.due) == 0, "its command leaves out a threshold that it crossed")
}

// refusalCrosses decides a refusal again. A crossing of the account's limit does not name the key that was
// refused, so each key is tried.
func refusalCrosses(a *account.Account, crossed *account.ThresholdCrossed, at domain.Moment) bool {
	crosses := func(id domain.KeyID) bool {
		events, err := account.Decide(a, account.NoteRefusedHold{KeyID: id, Amount: *crossed.RefusedHold}, at)
		return err == nil && len(events) == 1 && reflect.DeepEqual(events[0], crossed)
	}
	if crossed.KeyID != "" {
		return crosses(crossed.KeyID)
	}
	for id := range a.Keys.All() {
		if crosses(id) {
			return true
		}
	}
	return false
}
