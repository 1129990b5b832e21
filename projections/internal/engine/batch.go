package engine

import (
	"context"
	"fmt"

	"golang.org/x/sync/errgroup"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/history"
	"keyledger/internal/store/sqldb"
)

// Event is an event of an account.
type Event struct {
	*history.Event
	Account domain.AccountID
}

// wholeCommands returns how many of the events make up commands that have ended.
func wholeCommands(events []*history.Event) int {
	whole := len(events)
	for whole > 0 && !events[whole-1].End {
		whole--
	}
	return whole
}

// apply projects events that follow a checkpoint, up to a new one, into the models that are not behind.
func (e *Engine) apply(ctx context.Context, from, to checkpoint, events []*history.Event) error {
	return e.transact(ctx, from, events, func(tx *sqldb.Tx, s *stage, batch []Event) error {
		for i, p := range s.models {
			if p.position != from.EventPosition {
				continue
			}
			if err := p.Project(ctx, tx, batch); err != nil {
				return fmt.Errorf("project %v after position %d: %w", p.Tables, from.Position, err)
			}
			s.models[i].position = to.EventPosition
		}
		s.checkpoint = to
		return nil
	})
}

// transact writes the rows of some events, and the stage that they lead to, in one transaction.
func (e *Engine) transact(ctx context.Context, from checkpoint, events []*history.Event, write func(*sqldb.Tx, *stage, []Event) error) error {
	batch, erasure := make([]Event, 0, len(events)), false
	for _, event := range events {
		if accountID, ok := history.AccountOf(event.Stream); ok {
			batch = append(batch, Event{event, accountID})
			if _, erased := event.Data.(*account.AccountErased); erased {
				erasure = true
				defer e.Vault.Forget(accountID)
			}
		}
	}
	e.fetchDataKeys(ctx, batch)
	err := e.holding(ctx, from, func(tx *sqldb.Tx) error {
		s, err := e.readStage(tx, from)
		if err != nil {
			return err
		}
		if err := s.startOver(ctx, tx); err != nil {
			return err
		}
		if err := write(tx, &s, batch); err != nil {
			return err
		}
		if _, behind := s.hindmost(); behind {
			e.filled.Store(false)
		}
		return s.write(tx)
	})
	if err == nil && erasure {
		_, err = e.DB.Scrub(ctx)
	}
	return err
}

// fetchDataKeys loads the new accounts' keys into the vault side by side, before the checkpoint is locked.
// A projector would read them one by one. One that fails here fails again there, and is reported then.
func (e *Engine) fetchDataKeys(ctx context.Context, batch []Event) {
	var reads errgroup.Group
	reads.SetLimit(4)
	for _, event := range batch {
		if _, opened := event.Data.(*account.AccountOpened); opened {
			reads.Go(func() error {
				_, err := e.Vault.DataKey(ctx, event.Account)
				return err
			})
		}
	}
	_ = reads.Wait()
}
