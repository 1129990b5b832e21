package commands

import (
	"github.com/go-json-experiment/json"

	"keyledger/domain"
	"keyledger/internal/store/history"
)

const (
	// usageEventBytes is more than a plain usage event takes, apart from its id, models and actor.
	usageEventBytes = 850
	// laterFieldBytes is more than its optional names and amounts add.
	laterFieldBytes = 100
	// largeEventBytes is more than a record takes that comes with no passes and no warnings, and
	// hugeEventBytes than any usage event at all.
	largeEventBytes = 16 << 10
	hugeEventBytes  = 256 << 10
)

// room keeps the usage events of one job inside one append.
type room struct{ left, actorBytes int }

func roomFor(by domain.Actor) room { return room{history.MaxCommandBytes, len(by)} }

// fits reports whether one more event is sure to fit.
func (r *room) fits(mayBeHuge bool) bool {
	return r.left >= hugeEventBytes || (!mayBeHuge && r.left >= largeEventBytes)
}

// take counts an event, if there is one. A plain one is estimated, since encoding it twice would slow every record.
func (r *room) take(usageID string, event domain.Event) {
	if event == nil {
		return
	}
	// JSON's escapes at most double text that has no control characters.
	r.left -= usageEventBytes + 2*(len(usageID)+r.actorBytes)
	if e, ok := event.(*domain.UsageRecorded); ok && e.Details == nil && e.Warnings == nil {
		r.left -= 2 * (len(e.Model) + len(e.Tier) + len(e.PricedAs) + len(e.AdmittedModel))
		if e.PricedAs != "" || e.AdmittedModel != "" || e.Requests > 0 || e.ListCost != nil {
			r.left -= laterFieldBytes
		}
		return
	}
	data, _ := json.Marshal(event) // It has just been encoded for the log.
	r.left -= len(data)
}
