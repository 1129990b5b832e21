package webhooks

import (
	"context"
	"errors"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"keyledger/domain/settings"
)

const (
	// lookEvery is how soon a change on another node is seen. While there are no webhooks, nothing else is done.
	lookEvery = time.Second
	// restartAfter is the pause of a courier that a store has failed.
	restartAfter = 2 * time.Second
)

// Deliver sends messages until ctx ends, whenever no other node does. It outlasts any failure of a store.
func (s *Service) Deliver(ctx context.Context) {
	defer s.client.Close()
	for reported := false; ctx.Err() == nil; s.await(ctx, nil) {
		err := s.leadIfFree(ctx)
		if err != nil && !reported && ctx.Err() == nil {
			s.config.Logger.WarnContext(ctx, "webhooks are not being delivered by this node, which will try again", "error", err)
		}
		reported = err != nil
	}
}

func (s *Service) await(ctx context.Context, nudged <-chan struct{}) {
	select {
	case <-ctx.Done():
	case <-nudged:
	case <-s.config.Catalog.Webhooks.Changed():
	case <-time.After(lookEvery):
	}
}

func (s *Service) leadIfFree(ctx context.Context) error {
	if hooks, err := s.config.Catalog.Webhooks.Current(ctx); err != nil || len(hooks) == 0 {
		return err
	}
	began := time.Now()
	if held, err := s.lease.acquire(ctx); !held {
		return err
	}
	defer s.lease.release(ctx)
	head, err := s.config.Log.Head(ctx)
	if err != nil {
		return err
	}
	t := &term{Service: s, feed: newFeed(s.config.Log, s.config.Vault, head), couriers: map[int64]*running{}, nudged: make(chan struct{}, 1)}
	defer t.all.Wait()
	ctx, end := context.WithCancelCause(ctx)
	defer end(nil)
	// A frozen database does not answer at all, so it takes a timer to stop the couriers.
	lapse := time.AfterFunc(holderStopsAfter-time.Since(began), func() { end(errLeaseLost) })
	defer lapse.Stop()
	for ; ; s.await(ctx, t.nudged) {
		began := time.Now()
		if err := s.lease.renew(ctx); err != nil {
			return errors.Join(err, context.Cause(ctx))
		}
		lapse.Reset(holderStopsAfter - time.Since(began))
		if needed, err := t.reconcile(ctx); err != nil || !needed {
			return err
		}
	}
}

// term is one node's time with the lease.
type term struct {
	*Service
	feed *feed
	// couriers are by their webhooks' serials.
	couriers map[int64]*running
	all      sync.WaitGroup
	nudged   chan struct{}
	// swept means that no deleted webhook has rows left.
	swept bool
}

type running struct {
	hook  settings.Webhook
	stop  context.CancelFunc
	ended atomic.Bool
}

// reconcile gives each webhook a courier that has its present settings, and reports whether work is left.
func (t *term) reconcile(ctx context.Context) (needed bool, err error) {
	hooks, err := t.config.Catalog.Webhooks.Current(ctx)
	if err != nil {
		return false, err
	}
	for serial, r := range t.couriers {
		hook, missing := hooks.Find(r.hook.ID)
		if missing != nil || hook.Revision != r.hook.Revision {
			r.stop()
		}
		if r.ended.Load() {
			delete(t.couriers, serial)
			t.swept = false
			if missing != nil {
				t.failures.DeletePartialMatch(map[string]string{"webhook": r.hook.ID})
			}
		}
	}
	for _, hook := range hooks {
		if t.couriers[hook.Serial] == nil {
			t.start(ctx, hook)
		}
	}
	if !t.swept {
		if t.swept, err = sweep(ctx, t.lease, slices.Collect(maps.Keys(t.couriers))); !t.swept {
			t.nudge()
		}
	}
	return len(t.couriers) > 0 || !t.swept, err
}

func (t *term) start(ctx context.Context, hook settings.Webhook) {
	ctx, stop := context.WithCancel(ctx)
	r := &running{hook: hook, stop: stop}
	t.couriers[hook.Serial] = r
	for _, cause := range []string{byReceiver, byLedger} {
		t.failures.WithLabelValues(hook.ID, cause) // It starts at zero, or an alert would miss the first rise.
	}
	t.all.Go(func() {
		defer stop()
		if err := runCourier(ctx, t.Service, t.feed, hook); ctx.Err() == nil && !errors.Is(err, errChanged) {
			t.failures.WithLabelValues(hook.ID, byLedger).Inc()
			t.config.Logger.ErrorContext(ctx, "a webhook's delivery cannot go on, and will try again", "webhook", hook.ID, "error", err)
			_ = pause(ctx, restartAfter)
		}
		r.ended.Store(true)
		t.nudge()
	})
}

func (t *term) nudge() {
	select {
	case t.nudged <- struct{}{}:
	default:
	}
}
