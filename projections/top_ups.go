package projections

import (
	"context"
	"fmt"
	"strconv"
	"time"

	"keyledger/domain"
	"keyledger/internal/store/history"
)

// TopUp is credit that an operator granted or, with a negative amount, deducted.
type TopUp struct {
	Revision        int64
	Amount, Balance int64
	At              time.Time
	Actor           domain.Actor
	Reason          string
}

// TopUps lists an account's top-ups, newest first, without reading the events between them.
func (m *Models) TopUps(ctx context.Context, id domain.AccountID, paging Paging) (page Page[TopUp], err error) {
	before, err := paging.below()
	if err != nil {
		return page, err
	}
	var rows []TopUp
	var account domain.AccountView
	err = m.read(ctx, func(r reader) error {
		if account, err = r.account(id); err != nil {
			return err
		}
		return r.Select(&rows, `SELECT revision, amount, balance FROM credit_entries WHERE account_id = ? AND revision < ? AND kind IN (?, ?)
			ORDER BY revision DESC LIMIT ?`, id, before, entryGrant, entryDeduction, paging.Limit+1)
	})
	if err != nil {
		return page, err
	}
	return pageOf(rows, paging.Limit, func(row TopUp) string { return strconv.FormatInt(row.Revision, 10) }, func(row TopUp) (TopUp, error) {
		return m.withCause(ctx, account, row)
	})
}

// withCause adds what only the log has, since analysts read the table and a reason may be personal.
func (m *Models) withCause(ctx context.Context, account domain.AccountView, topUp TopUp) (TopUp, error) {
	stored, err := m.log.Read(ctx, history.AccountStream(account.ID), topUp.Revision, 1)
	if err != nil {
		return topUp, err
	} else if len(stored) == 0 {
		return topUp, fmt.Errorf("the log lacks revision %d of %s", topUp.Revision, account.ID)
	}
	event, err := history.Decode(&stored[0])
	if err != nil {
		return topUp, err
	}
	topUp.At, topUp.Actor = event.At, event.Actor
	var reason domain.Sealed
	switch data := event.Data.(type) {
	case *domain.CreditGranted:
		reason = data.Reason
	case *domain.CreditDeducted:
		reason = data.Reason
	case *domain.FundsAdded:
		reason = data.Reason
	case *domain.FundsWithdrawn:
		reason = data.Reason
	}
	// A reason goes with an erasure, even while this node still has the data key in memory.
	if reason == "" || account.Status == domain.Erased {
		return topUp, nil
	}
	dataKey, err := m.vault.DataKey(ctx, account.ID)
	if err == nil {
		topUp.Reason, err = dataKey.Open(reason)
	}
	return topUp, err
}
