package audit

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/history"
)

// checkTime lets time run backwards only by a correction, which says from where.
func (s *stream) checkTime(e *history.Event) error {
	var from time.Time
	switch data := e.Data.(type) {
	case *account.AccountClockCorrected:
		from = data.From
	case *domain.CatalogClockCorrected:
		from = data.From
	default:
		if e.At.Before(s.last.Time) {
			return fmt.Errorf("time runs backwards, from %s to %s", s.last.Time.Format(time.RFC3339Nano), e.At.Format(time.RFC3339Nano))
		}
		return nil
	}
	if !from.Equal(s.last.Time) {
		return errors.New("it corrects a time that the stream did not have")
	}
	return unless(domain.Ahead(from, e.At) || from.Equal(e.At), "it corrects a stream that was not ahead")
}

// latest returns the latest time and the latest day at which any stream now stands.
func (r *replay) latest() (latest domain.Moment) {
	for _, s := range r.streams {
		latest.Day = max(latest.Day, s.last.Day)
		if s.last.Time.After(latest.Time) {
			latest.Time = s.last.Time
		}
	}
	return latest
}

// streamEnd is the last event of a stream.
type streamEnd struct {
	revision int64
	at       time.Time
}

// CheckClock adds a finding for each stream that ends ahead of the present. A history cannot show that
// by itself, and a backup of one is still sound.
func (r *Report) CheckClock(now time.Time) {
	for _, name := range slices.Sorted(maps.Keys(r.ends)) {
		if end := r.ends[name]; domain.Ahead(end.at, now) {
			r.OK = false
			r.add(Finding{Stream: name, Revision: &end.revision, Problem: fmt.Sprintf(
				"it is dated %s, ahead of this machine's clock; if that clock is right, run `keyledger clock --correct`", end.at.Format(time.RFC3339))})
		}
	}
}
