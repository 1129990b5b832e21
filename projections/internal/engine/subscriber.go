package engine

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/ThreeDotsLabs/watermill/message"
	"golang.org/x/sync/errgroup"

	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/history"
)

const (
	// pageSize has room for all that a busy node writes during a rest. A second batch would write most rows again.
	pageSize = 25_000
	// recheckEvery is how often an idle subscriber looks whether its checkpoint still stands.
	recheckEvery = 2 * time.Second
	retryAfter   = 250 * time.Millisecond
	// While no query waits, the subscriber rests for a multiple of its last batch's time. Larger
	// batches fold into fewer rows, which leaves the processor to the write side.
	restFactor = 20
	maxRest    = time.Second
)

// delivery is what a message carries. It travels in the message's context, since both ends are in one
// process and a payload would only be encoded to be decoded.
type delivery struct {
	from  checkpoint
	apply func(context.Context) error
}

type deliveryKey struct{}

// subscriber is a watermill subscriber that tails the log from the read models' checkpoint. One message
// is one batch of whole commands, and the next is not sent until it is acknowledged. After a nack the
// same events come again.
type subscriber struct {
	engine *Engine
	stop   context.CancelFunc
	done   sync.WaitGroup

	feed eventlog.Subscription
	// at is the checkpoint that feed continues from, and partial what it has given of the next command.
	at      checkpoint
	partial []*history.Event
	// filling is when this subscriber found models behind, or zero.
	filling time.Time
	// doubting is since when the log has not borne the checkpoint out at any look, or zero.
	doubting time.Time
}

func (s *subscriber) Subscribe(ctx context.Context, _ string) (<-chan *message.Message, error) {
	ctx, s.stop = context.WithCancel(ctx)
	messages := make(chan *message.Message)
	s.done.Go(func() {
		defer close(messages)
		defer s.unsubscribe()
		for ctx.Err() == nil {
			rest, err := s.step(ctx, messages)
			wanted := s.engine.wanted
			if err != nil {
				s.engine.report(ctx, err)
				rest, wanted = retryAfter, nil
			}
			select {
			case <-time.After(rest):
			case <-wanted:
			case <-ctx.Done():
			}
		}
	})
	return messages, nil
}

func (s *subscriber) Close() error {
	if s.stop != nil {
		s.stop()
	}
	s.done.Wait()
	return nil
}

func (s *subscriber) unsubscribe() {
	if s.feed != nil {
		s.feed.Close()
	}
	s.feed, s.partial = nil, nil
	s.engine.filled.Store(false)
}

// step delivers at most one batch of old events and one of new, and returns how long to rest.
func (s *subscriber) step(ctx context.Context, messages chan<- *message.Message) (time.Duration, error) {
	if resumed, err := s.resume(ctx); !resumed {
		return retryAfter, err
	}
	if s.engine.filled.Load() {
		return s.follow(ctx, messages)
	}
	rest, fillErr := s.fill(ctx, messages)
	head, err := s.engine.Log.Head(ctx)
	if err == nil && head > s.at.Position {
		_, err = s.follow(ctx, messages)
	}
	return rest, cmp.Or(err, fillErr)
}

// follow delivers the next batch that the log has.
func (s *subscriber) follow(ctx context.Context, messages chan<- *message.Message) (time.Duration, error) {
	waiting, cancel := context.WithTimeout(ctx, recheckEvery)
	defer cancel()
	page, err := s.feed.Next(waiting, pageSize)
	if err != nil {
		if waiting.Err() != nil {
			s.engine.filled.Store(false) // An idle moment is the time to look again.
			err = nil
		}
		return 0, err
	}
	began := time.Now()
	to, events, err := s.collect(page)
	if err != nil {
		s.unsubscribe()
		return 0, err
	}
	from := s.at
	if to != from && !s.deliver(ctx, messages, delivery{from, func(ctx context.Context) error { return s.engine.apply(ctx, from, to, events) }}) {
		s.unsubscribe()
		return retryAfter, nil
	}
	if s.at = to; len(page.Events) == pageSize || page.Cut {
		return 0, nil
	}
	return min(restFactor*time.Since(began), maxRest), nil
}

// resume makes the feed continue from the stored checkpoint, wherever that now is.
func (s *subscriber) resume(ctx context.Context) (resumed bool, err error) {
	ctx, cancel := context.WithTimeout(ctx, 10*time.Second)
	defer cancel()
	stored, sound, err := s.engine.loadCheckpoint(ctx)
	if err != nil || sound {
		s.doubting = time.Time{}
	}
	if err != nil {
		return false, err
	}
	if !sound {
		if s.unsubscribe(); !s.differenceLasts(ctx) {
			return false, nil
		}
		s.engine.Logger.WarnContext(ctx, "the log does not bear the read models out; building them again")
		if err := s.engine.discard(ctx, stored); err != nil && !errors.Is(err, errOvertaken) {
			return false, err
		}
		stored, s.doubting = checkpoint{}, time.Time{}
	}
	if s.feed == nil || stored != s.at {
		s.unsubscribe()
		// Only the last event is vouched for. What lay beyond it is read again, in case it has changed.
		s.feed, s.at = s.engine.Log.Subscribe(stored.EventPosition), stored
	}
	return true, nil
}

// differenceLasts tells a log that was restored from a server that has lost the lead and not yet noticed.
func (s *subscriber) differenceLasts(ctx context.Context) bool {
	e := s.engine
	if e.StaleFor == 0 {
		return true
	}
	if s.doubting.IsZero() {
		s.doubting = e.Clock()
		e.Logger.WarnContext(ctx, "the log lacks the read models' last event; they are kept for now, in case it is only behind", "seconds", e.StaleFor.Seconds())
	}
	return e.Clock().Sub(s.doubting).Abs() >= e.StaleFor
}

// collect decodes a page, and holds back a command that the page has cut in two.
func (s *subscriber) collect(page eventlog.Page) (checkpoint, []*history.Event, error) {
	decoded, err := decodeAll(page.Events)
	if err != nil {
		return s.at, nil, &unappliable{err, s.at.Position}
	}
	events, end := slices.Concat(s.partial, decoded), page.End
	whole := wholeCommands(events)
	if events, s.partial = events[:whole:whole], events[whole:]; len(s.partial) == 0 {
		s.partial = nil
	} else if end = s.at.Position; whole > 0 {
		end = events[whole-1].Position
	}
	return s.at.after(events, max(end, s.at.Position)), events, nil
}

func (s *subscriber) deliver(ctx context.Context, messages chan<- *message.Message, next delivery) (acked bool) {
	msg := message.NewMessage(strconv.FormatInt(int64(next.from.Position), 10), nil)
	msg.SetContext(context.WithValue(ctx, deliveryKey{}, next))
	select {
	case messages <- msg:
	case <-ctx.Done():
		return false
	}
	select {
	case <-msg.Acked():
		return true
	case <-msg.Nacked():
	case <-ctx.Done():
	}
	return false
}

// decodeAll shares a large page among the cores, as the callers who wrote it were.
func decodeAll(page []eventlog.Stored) ([]*history.Event, error) {
	const part = 250
	if len(page) <= part {
		return history.DecodeAll(page)
	}
	parts := make([][]*history.Event, (len(page)+part-1)/part)
	var decoding errgroup.Group
	decoding.SetLimit(runtime.GOMAXPROCS(0))
	for i := range parts {
		decoding.Go(func() (err error) {
			parts[i], err = history.DecodeAll(page[i*part : min((i+1)*part, len(page))])
			return err
		})
	}
	err := decoding.Wait()
	return slices.Concat(parts...), err
}
