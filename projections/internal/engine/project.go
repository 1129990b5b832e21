package engine

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/ThreeDotsLabs/watermill"
	"github.com/ThreeDotsLabs/watermill/message"
	"github.com/ThreeDotsLabs/watermill/message/router/middleware"

	"keyledger/domain"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/history"
	"keyledger/internal/store/sqldb"
)

// wakeChannel is where a query in one process asks a projector in another to hurry.
const wakeChannel = "keyledger_wanted"

// ErrStuck means that a projector has met events that it cannot apply.
var ErrStuck = errors.New("the projector has stopped")

// Project keeps the read models up to date until ctx ends. It outlasts any failure of a store, and
// never skips an event: at one that it cannot apply it stays, and fails [Engine.Ready], until it can.
func (e *Engine) Project(ctx context.Context) error {
	router, err := message.NewRouter(message.RouterConfig{}, watermill.NopLogger{})
	if err != nil {
		return err
	}
	e.projecting.Store(true)
	defer e.projecting.Store(false)
	go e.DB.Listen(ctx, wakeChannel, e.wake)

	feed := &subscriber{engine: e}
	defer feed.Close()
	router.AddMiddleware(e.reportFailures, middleware.Recoverer)
	router.AddConsumerHandler("read-models", "log", feed, func(msg *message.Message) error {
		next := msg.Context().Value(deliveryKey{}).(delivery)
		// If another projector was first, the subscriber finds that out from the checkpoint.
		if err := next.apply(msg.Context()); !errors.Is(err, errOvertaken) {
			return err
		}
		return nil
	})
	return router.Run(ctx)
}

func (e *Engine) wake() {
	select {
	case e.wanted <- struct{}{}:
	default:
	}
}

// unappliable is a failure at the events after a position, as against one to reach the log.
type unappliable struct {
	error
	after eventlog.Position
}

func (e *Engine) reportFailures(next message.HandlerFunc) message.HandlerFunc {
	return func(msg *message.Message) ([]*message.Message, error) {
		produced, err := next(msg)
		if err != nil {
			e.report(msg.Context(), &unappliable{err, msg.Context().Value(deliveryKey{}).(delivery).from.Position})
		}
		return produced, err
	}
}

// report logs a failure. One at a batch is also kept beside the checkpoint, for every node's readiness
// to see, until the checkpoint moves.
func (e *Engine) report(ctx context.Context, failure error) {
	if ctx.Err() != nil {
		return
	}
	e.Logger.ErrorContext(ctx, "the projector cannot go on, and will try again", "error", failure)
	if stuck, ok := errors.AsType[*unappliable](failure); ok {
		// If the database is what failed, readiness fails without this.
		_ = e.DB.Write(ctx, func(tx *sqldb.Tx) error {
			return tx.Exec(`UPDATE checkpoint SET fault = ? WHERE position = ?`, failure.Error(), stuck.after)
		})
	}
}

// Ready returns an error if the database cannot be reached, or a projector is stuck.
func (e *Engine) Ready(ctx context.Context) error {
	var fault string
	err := e.DB.Query(ctx, func(tx *sqldb.Tx) error {
		_, err := tx.Get(&fault, `SELECT fault FROM checkpoint`)
		return err
	})
	if err == nil && fault != "" {
		err = fmt.Errorf("%w: %s", ErrStuck, fault)
	}
	return err
}

// KeepingUp returns an error if queries are failing for want of a projector. A reader may start before
// any projector does, so being behind counts only once it has lasted as long as a query waits.
func (e *Engine) KeepingUp(ctx context.Context) error {
	if lag, err := e.Lag(ctx); err != nil || lag <= maxWait {
		return err
	}
	return e.Read(ctx, func(*sqldb.Tx, domain.Moment) error { return nil })
}

// Lag returns the age of the oldest event that the read models do not have yet, or zero.
func (e *Engine) Lag(ctx context.Context) (time.Duration, error) {
	position, err := e.reached.Get(ctx)
	if err != nil {
		return 0, err
	}
	page, err := e.Log.ReadAll(ctx, max(position, 0), 16)
	if err != nil {
		return 0, err
	}
	waiting, err := history.DecodeAll(page.Events)
	if err != nil || len(waiting) == 0 {
		return 0, err
	}
	now, err := e.Catalog.Now(ctx)
	return max(now.Time.Sub(waiting[0].At), 0), err
}
