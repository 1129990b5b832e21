package projections

import (
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/sqldb"
)

// The kinds of credit entry, as analysts see them.
const (
	entryGrant     = "grant"
	entryDeduction = "deduction"
	entryOrder     = "order"
	entryRefund    = "refund"
	entryRequests  = "requests"
)

var (
	creditModel = model{project: projectCredit, tables: []string{"credit_entries"}}
	writeEntry  = &sqldb.Bulk{
		Into:       "credit_entries (account_id, revision, at, day, kind, order_id, amount, balance, total_credit)",
		OnConflict: growEntry,
	}
)

type creditEntry struct {
	Account     domain.AccountID `db:"account_id"`
	Revision    int64
	At          int64
	Day         domain.Day
	Kind        string
	Amount      int64
	Balance     int64
	TotalCredit int64 `db:"total_credit"`

	order account.OrderNumber
	dirty bool
}

// creditMove returns how an event moves credit. The amount is zero if it does not.
func creditMove(data domain.Event) (kind string, amount int64, order account.OrderNumber) {
	switch data := data.(type) {
	case *account.RequestAdmitted:
		return entryRequests, -data.Credits, 0
	case *account.CreditGranted:
		return entryGrant, data.Amount, 0
	case *account.CreditRefunded:
		return entryRefund, data.Amount, data.Order
	case *account.CreditDeducted:
		if data.Order != 0 {
			return entryOrder, -data.Amount, data.Order
		}
		return entryDeduction, -data.Amount, 0
	}
	return "", 0, 0
}

func projectCredit(b *batch) error {
	last, err := lastEntries(b)
	if err != nil {
		return err
	}
	for _, e := range b.events {
		kind, amount, order := creditMove(e.Data)
		if amount == 0 {
			continue
		}
		entry := last[e.Account]
		if kind != entryRequests || entry.Kind != entryRequests || entry.Day != e.Day {
			entry.write(b)
			*entry = creditEntry{Account: e.Account, Revision: e.Revision, Day: e.Day, Kind: kind, order: order, Balance: entry.Balance, TotalCredit: entry.TotalCredit}
		}
		entry.At, entry.Amount, entry.Balance, entry.dirty = e.At.UnixMicro(), entry.Amount+amount, entry.Balance+amount, true
		if kind == entryGrant {
			entry.TotalCredit += amount
		}
	}
	for _, entry := range last {
		entry.write(b)
	}
	return nil
}

// lastEntries returns the last entry, or an empty one, of each account whose credit the batch moves.
func lastEntries(b *batch) (map[domain.AccountID]*creditEntry, error) {
	last := map[domain.AccountID]*creditEntry{}
	for _, e := range b.events {
		if _, amount, _ := creditMove(e.Data); amount != 0 && last[e.Account] == nil {
			last[e.Account] = &creditEntry{}
		}
	}
	if len(last) == 0 {
		return last, nil
	}
	rows, err := storedLast[*creditEntry](b, "credit_entries", entryColumns+", total_credit", keysOf(last))
	for _, row := range rows {
		last[row.Account] = row
	}
	return last, err
}

func (e *creditEntry) write(b *batch) {
	if !e.dirty {
		return
	}
	var order *account.OrderNumber
	if e.order != 0 {
		order = new(e.order)
	}
	b.insert(writeEntry, string(e.Account), e.Revision, e.At, string(e.Day), e.Kind, order, e.Amount, e.Balance, e.TotalCredit)
}
