package projections

import (
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/sqldb"
)

// The kinds of funds entry, as analysts see them.
const (
	fundsAdded     = "top-up"
	fundsWithdrawn = "withdrawal"
	fundsCharged   = "usage"
	fundsReturned  = "void"
)

var (
	fundsModel      = model{project: projectFunds, tables: []string{"funds_entries"}}
	writeFundsEntry = &sqldb.Bulk{
		Into:       "funds_entries (" + entryColumns + ")",
		OnConflict: growEntry,
	}
)

type fundsEntry struct {
	Account         domain.AccountID `db:"account_id"`
	Revision, At    int64
	Day             domain.Day
	Kind            string
	Amount, Balance domain.Money
}

// fundsMove returns how an event moves funds. The kind is empty if it does not.
func fundsMove(data domain.Event) (kind string, amount domain.Money) {
	switch data := data.(type) {
	case *account.FundsAdded:
		return fundsAdded, data.Amount
	case *account.FundsWithdrawn:
		return fundsWithdrawn, data.Amount.Negated()
	case account.UsageEvent:
		if amount = account.FundsDrawn(data).Negated(); amount.Sign() < 0 {
			return fundsCharged, amount
		} else if amount.Sign() > 0 {
			return fundsReturned, amount
		}
	}
	return "", amount
}

func projectFunds(b *batch) error {
	var moves []fundsEntry
	last := map[domain.AccountID]fundsEntry{}
	for _, e := range b.events {
		if kind, amount := fundsMove(e.Data); kind != "" {
			moves = append(moves, fundsEntry{Account: e.Account, Revision: e.Revision, At: e.At.UnixMicro(), Day: e.Day, Kind: kind, Amount: amount})
			last[e.Account] = fundsEntry{}
		}
	}
	if len(moves) == 0 {
		return nil
	}
	stored, err := storedLast[fundsEntry](b, "funds_entries", entryColumns, keysOf(last))
	if err != nil {
		return err
	}
	for _, entry := range stored {
		last[entry.Account] = entry
	}
	type entryID struct {
		account  domain.AccountID
		revision int64
	}
	changed := map[entryID]fundsEntry{}
	for _, move := range moves {
		before := last[move.Account]
		move.Balance = before.Balance.Add(move.Amount)
		if move.Kind == fundsCharged && before.Kind == fundsCharged && move.Day == before.Day {
			move.Revision, move.Amount = before.Revision, before.Amount.Add(move.Amount)
		}
		last[move.Account], changed[entryID{move.Account, move.Revision}] = move, move
	}
	for _, e := range changed {
		b.insert(writeFundsEntry, string(e.Account), e.Revision, e.At, string(e.Day), e.Kind, e.Amount.String(), e.Balance.String())
	}
	return nil
}
