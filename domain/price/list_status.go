package price

import (
	"time"

	"keyledger/domain"
)

const (
	// FetchEvery is how often a list is fetched.
	FetchEvery = 24 * time.Hour
	// FetchAtMostEvery is how often it is after a failure, or a refused model.
	FetchAtMostEvery = time.Hour
	// staleAfter is the age at which prices need the operator's attention.
	staleAfter = 60 * 24 * time.Hour
	// maxNamed bounds the models that one message names.
	maxNamed = 100
)

// The sources of prices that were not fetched.
const (
	BuiltInSource = "built-in"
	ImportSource  = "import"
)

// Status says how current a list is.
type Status struct {
	// AsOf is when prices were last imported, or fetched and found the same. Source is where they came from.
	AsOf   time.Time
	Source string
	// FetchedFrom is empty while nothing is being fetched. LastError is why the last fetch failed, if it did.
	FetchedFrom, LastError string

	// flaggedStale means that the operator has been told of this AsOf.
	flaggedStale bool
}

// Stale reports whether the prices are too old to trust.
func (s Status) Stale(now time.Time) bool { return now.Sub(s.AsOf) > staleAfter }

// Status returns how current the list is.
func (l List) Status() Status {
	status := l.status
	if status.Source == "" {
		status.AsOf, status.Source = BuiltInAsOf, BuiltInSource
	}
	return status
}

// PriceSourceNoted says how fetching stands: a list came from Source, or Error is why none did. With no
// Source, fetching has been turned off.
type PriceSourceNoted struct {
	Source string `json:"source,omitzero"`
	Error  string `json:"error,omitzero"`
}

// Concern is a reason why prices need the operator's attention.
type Concern string

// The concerns.
const (
	PricesOld   Concern = "stale"
	FetchFails  Concern = "fetchFailed"
	ChangesWait Concern = "pending"
)

// PricesFlagged is the start of a concern.
type PricesFlagged struct {
	Reason Concern `json:"reason"`
	// Count is how many models have begun to wait, and Models are the first of them.
	Count  int      `json:"count,omitzero"`
	Models []string `json:"models,omitzero"`
}

// FetchFailed decides what is noted of a fetch that brought no list. No price changes.
func (l List) FetchFailed(source, cause string) []domain.Event {
	noted := &PriceSourceNoted{source, cause}
	switch {
	case l.status.LastError == "":
		return []domain.Event{noted, &PricesFlagged{Reason: FetchFails}}
	case l.status.LastError != cause || l.status.FetchedFrom != source:
		return []domain.Event{noted}
	}
	return nil
}

// FetchingOff decides what is noted when nothing is to be fetched, so that an old failure does not stand for good.
func (l List) FetchingOff() []domain.Event {
	if l.status.FetchedFrom == "" {
		return nil
	}
	return []domain.Event{&PriceSourceNoted{}}
}

// FlagIfStale decides to tell of prices that have grown old, once.
func (l List) FlagIfStale(now time.Time) []domain.Event {
	if l.status.flaggedStale || !l.Status().Stale(now) {
		return nil
	}
	return []domain.Event{&PricesFlagged{Reason: PricesOld}}
}

func (s *Status) renew(source string, at time.Time) {
	s.AsOf, s.Source, s.flaggedStale = at, source, false
}

func (s *Status) note(e *PriceSourceNoted, at time.Time) {
	s.FetchedFrom, s.LastError = e.Source, e.Error
	if e.Source != "" && e.Error == "" {
		s.renew(e.Source, at)
	}
}
