package catalog

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"

	"keyledger/domain"
	"keyledger/internal/store/coalesce"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/history"
)

const (
	updateTimeout  = 30 * time.Second
	updateAttempts = 30
)

// Stream is a small stream whose whole state, an immutable S, every node keeps in memory.
type Stream[S any] struct {
	catalog *Catalog
	name    string
	evolve  func(S, []*history.Event) (S, error)
	latest  *coalesce.Lookup[version[S]]
	// known belongs to the look-up, whose fetches never overlap.
	known version[S]
	// updating keeps this node's updates from racing each other.
	updating chan struct{}
	// notice is how long other nodes may go on trusting what they have read.
	notice time.Duration
}

type version[S any] struct {
	state S
	tip   history.Tip
	at    time.Time
}

func newStream[S any](c *Catalog, name string, evolve func(S, []*history.Event) (S, error)) *Stream[S] {
	s := &Stream[S]{catalog: c, name: name, evolve: evolve, updating: make(chan struct{}, 1)}
	s.latest = coalesce.New(s.refresh)
	return s
}

// Current returns the state with every change that was acknowledged before the call, on any node.
func (s *Stream[S]) Current(ctx context.Context) (S, error) {
	latest, err := s.latest.Get(ctx)
	return latest.state, err
}

func (s *Stream[S]) refresh(ctx context.Context) (version[S], error) {
	log, next := s.catalog.log, s.known
	if current, err := next.tip.IsLast(ctx, log, s.name); err != nil || current {
		return next, err
	}
	if sound, err := next.tip.BorneOut(ctx, log, s.name); err != nil {
		return next, err
	} else if !sound {
		next = version[S]{}
	}
	var events []*history.Event
	err := next.tip.Replay(ctx, log, s.name, func(event *history.Event) error {
		events, next.at = append(events, event), event.At
		return nil
	})
	if err == nil {
		next.state, err = s.evolve(next.state, events)
	}
	if err == nil {
		s.known = next
	}
	return next, err
}

// Update appends the events that decide returns, each as a command of its own. If another node writes
// first, decide is called again.
func (s *Stream[S]) Update(ctx context.Context, by domain.Actor, decide func(state S, now time.Time) ([]domain.Event, error)) error {
	// Whatever the outcome: to find a change made already is to acknowledge it too.
	defer time.Sleep(s.notice)
	ctx, cancel := context.WithTimeout(ctx, updateTimeout)
	defer cancel()
	select {
	case s.updating <- struct{}{}:
		defer func() { <-s.updating }()
	case <-ctx.Done():
		return ctx.Err()
	}
	for attempt := 1; ; attempt++ {
		err := s.tryUpdate(ctx, by, decide)
		if !errors.Is(err, eventlog.ErrConflict) {
			return err
		}
		if attempt == updateAttempts {
			return fmt.Errorf("update %s: %w", s.name, err)
		}
		time.Sleep(rand.N(time.Duration(attempt) * 10 * time.Millisecond))
	}
}

func (s *Stream[S]) tryUpdate(ctx context.Context, by domain.Actor, decide func(S, time.Time) ([]domain.Event, error)) error {
	latest, err := s.latest.Get(ctx)
	if err != nil {
		return err
	}
	now, err := s.catalog.NotBefore(ctx, latest.at)
	if err != nil {
		return err
	}
	events, err := decide(latest.state, now.Time)
	if err != nil {
		return err
	}
	if len(events) == 0 {
		return s.confirm(ctx, latest.tip)
	}
	// No limit hangs on these streams' time, and a token must be revocable whichever clock is wrong.
	if domain.Ahead(latest.at, now.Time) {
		events = append([]domain.Event{&domain.CatalogClockCorrected{From: latest.at}}, events...)
	}
	for _, event := range events {
		if err := s.catalog.append(ctx, s.name, &latest.tip, history.Cause{At: now, Actor: by}, event); err != nil {
			return err
		}
	}
	return nil
}

// confirm keeps a deposed leader from making a change look made already.
func (s *Stream[S]) confirm(ctx context.Context, tip history.Tip) error {
	if err := eventlog.Confirm(ctx, s.catalog.log); err != nil {
		return err
	}
	current, err := tip.IsLast(ctx, s.catalog.log, s.name)
	if err == nil && !current {
		return eventlog.ErrConflict
	}
	return err
}
