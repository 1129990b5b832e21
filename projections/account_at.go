package projections

import (
	"context"
	"errors"
	"time"

	"keyledger/domain"
	"keyledger/internal/store/history"
)

var errReached = errors.New("reached the wanted time")

// AccountAt replays an account from the log, up to and including an instant. It takes time in
// proportion to the account's history.
func (m *Models) AccountAt(ctx context.Context, id domain.AccountID, at time.Time) (view domain.AccountView, err error) {
	if !id.Valid() {
		return view, domain.ErrAccountNotFound
	}
	account := &domain.Account{ID: id}
	var tip history.Tip
	err = tip.Replay(ctx, m.log, history.AccountStream(id), func(event *history.Event) error {
		if event.At.After(at) {
			return errReached
		}
		event.Evolve(account)
		return nil
	})
	switch {
	case err != nil && !errors.Is(err, errReached):
		return view, err
	case !account.Opened():
		return view, &domain.Error{Kind: domain.NotFound, Code: domain.ErrAccountNotFound.Code, Problem: "no account had this id at that time"}
	}
	calendar, err := m.catalog.Calendar(ctx)
	if err != nil {
		return view, err
	}
	account.Advance(at)
	view = account.View(calendar.At(at).Day)
	// The past name goes with an erasure, even while this node still has the data key in memory.
	if today, err := m.Account(ctx, id); err != nil || today.Status == domain.Erased {
		return view, err
	}
	dataKey, err := m.vault.DataKey(ctx, id)
	if err == nil {
		view.Name, err = dataKey.Open(account.Person.Name)
	}
	return view, err
}
