package projections

import (
	"keyledger/domain"
	"keyledger/internal/store/sqldb"
)

// Credit and funds each have a table of entries with a running balance. An unbroken run of one day's spending
// is a single entry, which grows, so a projector starts from each account's last.
const (
	entryColumns = "account_id, revision, at, day, kind, amount, balance"
	growEntry    = "ON CONFLICT (account_id, revision) DO UPDATE SET at = excluded.at, amount = excluded.amount, balance = excluded.balance"
)

// storedLast returns the last entry in a table of each of these accounts that has one.
func storedLast[Entry any](b *batch, table, columns string, accounts []domain.AccountID) (entries []Entry, err error) {
	err = b.tx.Select(&entries, `SELECT `+columns+` FROM `+b.tx.ListTable()+` CROSS JOIN `+table+`
		WHERE account_id = value AND revision = (SELECT max(revision) FROM `+table+` WHERE account_id = value)`, sqldb.List(accounts))
	return entries, err
}
