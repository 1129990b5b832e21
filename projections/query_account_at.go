package projections

import (
	"context"
	"time"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/history"
)

// AccountAt replays an account from the log, up to and including an instant. It takes time in
// proportion to the account's history.
func (m *Models) AccountAt(ctx context.Context, id domain.AccountID, at time.Time) (view account.View, err error) {
	if !id.Valid() {
		return view, domain.ErrAccountNotFound
	}
	state, err := m.replayUntil(ctx, id, at)
	switch {
	case err != nil:
		return view, err
	case !state.Opened():
		return view, &domain.Error{Kind: domain.NotFound, Code: domain.ErrAccountNotFound.Code, Problem: "no account had this id at that time"}
	}
	calendar, err := m.catalog.Calendar(ctx)
	if err != nil {
		return view, err
	}
	state.Advance(at)
	view = state.View(calendar.At(at).Day)
	// The past name goes with an erasure, even while this node still has the data key in memory.
	if today, err := m.Account(ctx, id); err != nil || today.Status == account.Erased {
		return view, err
	}
	dataKey, err := m.vault.DataKey(ctx, id)
	if err == nil {
		err = view.Unseal(state.Person, dataKey.Open)
	}
	return view, err
}

// replayUntil ends with the last event that is dated at or before an instant. Some before it may be dated
// later, if a clock was wrong and has been corrected, and those take a second pass.
func (m *Models) replayUntil(ctx context.Context, id domain.AccountID, at time.Time) (*account.Account, error) {
	account, stream := &account.Account{ID: id}, history.AccountStream(id)
	var tip, applied history.Tip
	last := int64(-1)
	err := tip.Replay(ctx, m.log, stream, func(event *history.Event) error {
		if !event.At.After(at) {
			if last = event.Revision; last == applied.Length {
				event.Evolve(account)
				applied = tip
			}
		}
		return nil
	})
	if err != nil || last < applied.Length {
		return account, err
	}
	return account, applied.Replay(ctx, m.log, stream, func(event *history.Event) error {
		if event.Revision <= last {
			event.Evolve(account)
		}
		return nil
	})
}
