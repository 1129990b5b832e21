package audit

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/domain/price"
	"keyledger/domain/settings"
	"keyledger/domain/upstream"
	"keyledger/internal/store/history"
)

// zoneReach is further than any time zone lies from UTC.
const zoneReach = 15 * time.Hour

// stream is what the replay keeps of one stream.
type stream struct {
	number  uint32
	once    *onceSet
	records *records
	tip     history.Tip
	// broken is set once the chain has failed, and unsound once a rule has.
	broken, unsound bool

	last       domain.Moment
	actor      domain.Actor
	midCommand bool
	day        domain.Day
	dayStart   time.Time

	// books are an account's, and leased is the last of the order numbers.
	books  *books
	leased account.OrderNumber
}

func newStream(name string, number uint32, once *onceSet, records *records) *stream {
	s := &stream{number: number, once: once, records: records}
	if id, ok := history.AccountOf(name); ok && id.Valid() {
		s.books = &books{account: account.Account{ID: id}, calls: calls{}}
	}
	return s
}

// check applies the next event, and returns the rule that it breaks.
func (s *stream) check(e *history.Event) error {
	if err := cmp.Or(s.checkTime(e), s.checkEnvelope(e)); err != nil {
		return err
	}
	s.last, s.actor, s.midCommand = e.Moment(), e.Actor, !e.End
	s.noteUnique(e)
	if s.books != nil {
		c := chargesOf(e.Data)
		err := s.books.check(e, c)
		if err == nil && c != nil {
			s.records.add(e, c, s.number)
		}
		return err
	}
	if _, anywhere := e.Data.(*domain.CatalogClockCorrected); !anywhere && homeOf(e.Data) != e.Stream {
		return fmt.Errorf("%s does not belong in this stream", e.Type)
	}
	if lease, ok := e.Data.(*account.OrderNumbersLeased); ok {
		if lease.First <= s.leased || lease.Last < lease.First {
			return fmt.Errorf("it leases the order numbers %d to %d, and those up to %d were taken", lease.First, lease.Last, s.leased)
		}
		s.leased = lease.Last
	}
	return nil
}

func (s *stream) checkEnvelope(e *history.Event) error {
	if e.Day != s.day {
		start, err := time.Parse(time.DateOnly, string(e.Day))
		if err != nil {
			return errors.New("its day is not a date")
		}
		s.day, s.dayStart = e.Day, start
	}
	switch sinceMidnight := e.At.Sub(s.dayStart); {
	case sinceMidnight < -zoneReach || sinceMidnight > 24*time.Hour+zoneReach:
		return fmt.Errorf("it counts on %s, which is not its day in any time zone", e.Day)
	case e.Actor == "":
		return errors.New("it does not say who caused it")
	case s.midCommand && (!e.At.Equal(s.last.Time) || e.Actor != s.actor || e.Idempotency.Key != ""):
		return errors.New("the command before it is unfinished")
	}
	return nil
}

// noteUnique files what no second event may have.
func (s *stream) noteUnique(e *history.Event) {
	note := func(kind unique, scope, name string) { s.once.add(kind, scope, name, s.number, e.Revision) }
	if e.Idempotency.Key != "" {
		note(idempotencyKey, e.Stream, e.Idempotency.Key)
	}
	switch data := e.Data.(type) {
	case *account.OrderPlaced:
		note(orderNumber, "", fmt.Sprint(data.Number))
	case *account.RequestAdmitted:
		if data.Hold != nil {
			note(holdID, "", string(data.Hold.ID))
		}
	}
}

// homeOf returns the stream of an event that is not an account's.
func homeOf(event domain.Event) string {
	switch data := event.(type) {
	case *settings.WebhookSet, *settings.WebhookRotated, *settings.WebhookDisabled, *settings.WebhookReplayRequested, *settings.WebhookDeleted:
		return history.WebhooksStream
	case *settings.WebhookProgressNoted:
		return history.WebhookProgressStream(data.Serial)
	case *price.PricesStaged, *price.PricesPublished, *price.OwnPricesSet,
		*price.PricesHeld, *price.PriceSourceNoted, *price.PricesFlagged:
		return history.PricesStream
	case *settings.EndpointSet, *settings.EndpointDeleted:
		return history.EndpointsStream
	case *upstream.UpstreamSet, *upstream.UpstreamDeleted:
		return history.UpstreamsStream
	case *settings.TokenIssued, *settings.TokenRevoked:
		return history.TokensStream
	case *domain.TimezoneSet:
		return history.CalendarStream
	case *account.OrderNumbersLeased:
		return history.OrderNumbersStream
	}
	return ""
}
