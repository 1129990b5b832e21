package projections

import (
	"context"
	"fmt"
	"strconv"
	"time"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/history"
)

// Adjustment is an operator's change to a balance. A negative amount lowered it.
type Adjustment[Amount int64 | domain.Money] struct {
	Revision        int64
	Amount, Balance Amount
	At              time.Time
	Actor           domain.Actor
	Reason          string
}

type (
	// TopUp is credit that an operator granted or deducted.
	TopUp Adjustment[int64]
	// Payment is funds that an operator added or withdrew.
	Payment Adjustment[domain.Money]
)

// TopUps lists an account's top-ups, newest first, without reading the events between them.
func (m *Models) TopUps(ctx context.Context, id domain.AccountID, paging Paging) (page Page[TopUp], err error) {
	return adjustments(ctx, m, id, paging, balanceTable{"credit_entries", entryGrant, entryDeduction}, func(a Adjustment[int64]) TopUp { return TopUp(a) })
}

// Payments is [Models.TopUps] for funds.
func (m *Models) Payments(ctx context.Context, id domain.AccountID, paging Paging) (page Page[Payment], err error) {
	return adjustments(ctx, m, id, paging, balanceTable{"funds_entries", fundsAdded, fundsWithdrawn}, func(a Adjustment[domain.Money]) Payment { return Payment(a) })
}

// balanceTable names a table of entries, and the two kinds of entry in it that an operator makes.
type balanceTable struct{ name, up, down string }

func adjustments[Amount int64 | domain.Money, Item any](
	ctx context.Context, m *Models, id domain.AccountID, paging Paging, table balanceTable, item func(Adjustment[Amount]) Item,
) (page Page[Item], err error) {
	before, err := paging.below()
	if err != nil {
		return page, err
	}
	var rows []Adjustment[Amount]
	var account account.View
	err = m.read(ctx, func(r reader) error {
		if account, err = r.account(id); err != nil {
			return err
		}
		return r.Select(&rows, `SELECT revision, amount, balance FROM `+table.name+` WHERE account_id = ? AND revision < ? AND kind IN (?, ?)
			ORDER BY revision DESC LIMIT ?`, id, before, table.up, table.down, paging.Limit+1)
	})
	if err != nil {
		return page, err
	}
	cursor := func(row Adjustment[Amount]) string { return strconv.FormatInt(row.Revision, 10) }
	return pageOf(rows, paging.Limit, cursor, func(row Adjustment[Amount]) (Item, error) {
		err := row.addCause(ctx, m, account)
		return item(row), err
	})
}

// addCause adds what only the log has, since analysts read the table and a reason may be personal.
func (a *Adjustment[Amount]) addCause(ctx context.Context, m *Models, owner account.View) error {
	stored, err := m.log.Read(ctx, history.AccountStream(owner.ID), a.Revision, 1)
	if err != nil {
		return err
	} else if len(stored) == 0 {
		return fmt.Errorf("the log lacks revision %d of %s", a.Revision, owner.ID)
	}
	event, err := history.Decode(&stored[0])
	if err != nil {
		return err
	}
	a.At, a.Actor = event.At, event.Actor
	var reason domain.Sealed
	switch data := event.Data.(type) {
	case *account.CreditGranted:
		reason = data.Reason
	case *account.CreditDeducted:
		reason = data.Reason
	case *account.FundsAdded:
		reason = data.Reason
	case *account.FundsWithdrawn:
		reason = data.Reason
	}
	// A reason goes with an erasure, even while this node still has the data key in memory.
	if reason == "" || owner.Status == account.Erased {
		return nil
	}
	dataKey, err := m.vault.DataKey(ctx, owner.ID)
	if err == nil {
		a.Reason, err = dataKey.Open(reason)
	}
	return err
}
