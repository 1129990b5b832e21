package esdblog

import (
	"context"
	"fmt"

	"github.com/EventStore/EventStore-Client-Go/v4/esdb"

	"keyledger/internal/store/eventlog"
)

// maxReadAhead bounds the events that wait for Next, whatever the size of its pages.
const maxReadAhead = 16384

// subscription is a catch-up subscription to $all. It has no filter: the server reports a filtered
// one's progress only now and then, and End must reach a head that is another program's event.
type subscription struct {
	log   *Log
	after eventlog.Position
	feed  *feed
}

// feed is one run of a subscription, up to its first error.
type feed struct {
	arrivals chan *arrival
	ended    chan error
	stop     context.CancelFunc
}

type arrival struct {
	eventlog.Stored
	ours bool
}

// Subscribe implements [eventlog.Log].
func (l *Log) Subscribe(after eventlog.Position) eventlog.Subscription {
	return &subscription{log: l, after: after}
}

func (s *subscription) Next(ctx context.Context, limit int) (eventlog.Page, error) {
	if s.feed == nil {
		s.feed = s.log.follow(context.WithoutCancel(ctx), s.after, min(limit, maxReadAhead))
	}
	page := eventlog.Page{End: s.after}
	take := func(next *arrival) {
		if page.End = next.Position; next.ours {
			page.Events = append(page.Events, next.Stored)
		}
	}
	select {
	case <-ctx.Done():
		return page, ctx.Err()
	case err := <-s.feed.ended:
		s.Close()
		return page, fmt.Errorf("follow the log: %w", err)
	case first := <-s.feed.arrivals:
		take(first)
	}
	waiting := len(s.feed.arrivals)
	// With the first, those were all that can wait, so the server may well have more.
	page.Cut = waiting+1 >= maxReadAhead
	for ; waiting > 0 && len(page.Events) < limit; waiting-- {
		take(<-s.feed.arrivals)
	}
	s.after = page.End
	return page, nil
}

func (s *subscription) Close() {
	if s.feed != nil {
		s.feed.stop()
		s.feed = nil
	}
}

// follow reads ahead by a page, so that a caller who is behind finds a full one each time.
func (l *Log) follow(ctx context.Context, after eventlog.Position, readAhead int) *feed {
	ctx, stop := context.WithCancel(ctx)
	f := &feed{make(chan *arrival, readAhead), make(chan error, 1), stop}
	go func() {
		_, err := do(ctx, l, nil, func(c call) (struct{}, error) { return struct{}{}, l.pump(c, &after, f.arrivals) })
		f.ended <- err
	}()
	return f
}

// pump passes events on until it is dropped, and moves after over each, for the next try.
func (l *Log) pump(c call, after *eventlog.Position, arrivals chan<- *arrival) error {
	live, err := c.SubscribeToAll(c.ctx, esdb.SubscribeToAllOptions{From: offset(*after)})
	if err != nil {
		return err
	}
	defer live.Close()
	// A quiet log is silent too. A frozen server is found out by other calls, or by keepalive pings.
	c.watchdog.Stop()
	defer c.heard()
	defer context.AfterFunc(c.inService, func() { _ = live.Close() })()
	for {
		switch message := live.Recv(); {
		case message.SubscriptionDropped != nil && c.inService.Err() != nil:
			return errRetired
		case message.SubscriptionDropped != nil:
			return message.SubscriptionDropped.Error
		case message.EventAppeared != nil:
			stored, ours := l.names.decode(message.EventAppeared.OriginalEvent())
			if stored.Position <= *after {
				continue
			}
			l.highWater.raise(stored.Position)
			select {
			case arrivals <- &arrival{stored, ours}:
				*after = stored.Position
			case <-c.inService.Done():
				return errRetired
			case <-c.ctx.Done():
				return c.ctx.Err()
			}
		}
	}
}
