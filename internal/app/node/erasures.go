package node

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"keyledger/domain"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/sqldb"
)

const (
	erasuresEvery = 30 * time.Second
	erasuresPage  = 500
)

// erasureSweep sees each erasure through once in the life of a process. After the first pass, a pass
// costs one query and a look at the erasures that are new or have failed.
type erasureSweep struct {
	*Node
	seen       eventlog.Position
	unfinished []domain.AccountID
	unscrubbed bool
}

// finishErasures resumes the erasures that a crash or a failing store interrupted, on any node.
func (n *Node) finishErasures(ctx context.Context) {
	for sweep := (erasureSweep{Node: n}); ; {
		if err := sweep.pass(ctx); err != nil && ctx.Err() == nil {
			n.config.Logger.WarnContext(ctx, "could not make sure that every erasure is finished, and will try again", "error", err)
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(erasuresEvery):
		}
	}
}

func (s *erasureSweep) pass(ctx context.Context) error {
	return errors.Join(s.findNew(ctx), s.finish(ctx), s.scrub(ctx))
}

func (s *erasureSweep) findNew(ctx context.Context) error {
	for {
		page, err := s.models.Erasures(ctx, s.seen, erasuresPage)
		if err != nil {
			return err
		}
		for _, erasure := range page {
			s.seen, s.unfinished = erasure.Position, append(s.unfinished, erasure.Account)
		}
		if len(page) < erasuresPage {
			return nil
		}
	}
}

// finish goes on past an account that fails, so that it cannot hold the others up.
func (s *erasureSweep) finish(ctx context.Context) (failure error) {
	s.unfinished = slices.DeleteFunc(s.unfinished, func(account domain.AccountID) bool {
		ctx, cancel := context.WithTimeout(ctx, 10*time.Second)
		defer cancel()
		resumed, err := s.ledger.FinishErasure(ctx, account)
		if err = errors.Join(err, s.ids.Forget(ctx, account)); err != nil {
			failure = fmt.Errorf("%s: %w", account, err)
			return false
		}
		if s.unscrubbed = true; resumed {
			s.config.Logger.InfoContext(ctx, "finished an interrupted erasure", "account", account)
		}
		return true
	})
	return failure
}

// scrub makes up for a long read, or a crash, that kept erased rows in a write-ahead log.
func (s *erasureSweep) scrub(ctx context.Context) error {
	if !s.unscrubbed {
		return nil
	}
	for _, store := range s.stores.opened {
		if db, ok := store.(*sqldb.DB); ok {
			if emptied, err := db.Scrub(ctx); !emptied {
				return err
			}
		}
	}
	s.unscrubbed = false
	return nil
}
