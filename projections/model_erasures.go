package projections

import (
	"context"
	"slices"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/sqldb"
)

var (
	erasuresModel = model{project: projectErasures, tables: []string{"erasures"}}
	insertErasure = &sqldb.Bulk{Into: "erasures (seq, account_id)"}
)

func projectErasures(b *batch) error {
	for _, e := range b.events {
		if _, erased := e.Data.(*account.AccountErased); erased {
			b.insert(insertErasure, e.Position, e.Account)
		}
	}
	return nil
}

func (b *batch) erased() (accounts []domain.AccountID) {
	for _, e := range b.events {
		if _, erased := e.Data.(*account.AccountErased); erased {
			accounts = append(accounts, e.Account)
		}
	}
	return accounts
}

// erasedRows bounds the rows that one statement erases. A single statement for a large account would time out on every try.
const erasedRows = 5000

// erase runs a statement, which has no WHERE, on a table's rows of the accounts that the batch erases.
// The table has an index on account_id and a second column, whose type is Cursor.
func erase[Cursor int64 | string](b *batch, table, column, statement string) error {
	for accounts := range slices.Chunk(b.erased(), 250) {
		if err := b.flush(); err != nil {
			return err
		}
		var rows int
		among, list := ` WHERE account_id IN (SELECT value FROM `+b.tx.ListTable()+`)`, sqldb.List(accounts)
		if _, err := b.tx.Get(&rows, `SELECT count(*) FROM (SELECT 1 FROM `+table+among+` LIMIT ?) part`, list, erasedRows); err != nil {
			return err
		}
		if rows < erasedRows {
			b.exec(statement+among, list)
			continue
		}
		for _, account := range accounts {
			if err := eraseInParts[Cursor](b, account, table, column, statement); err != nil {
				return err
			}
		}
	}
	return nil
}

func eraseInParts[Cursor int64 | string](b *batch, account domain.AccountID, table, column, statement string) error {
	beyond := ` WHERE account_id = ? AND ` + column + ` > ?`
	for after := new(Cursor); b.err == nil; {
		var last *Cursor
		_, err := b.tx.Get(&last, `SELECT max(`+column+`) FROM (SELECT `+column+` FROM `+table+beyond+` ORDER BY `+column+` LIMIT ?) part`,
			account, *after, erasedRows)
		if err != nil || last == nil {
			return err
		}
		b.exec(statement+beyond+` AND `+column+` <= ?`, account, *after, *last)
		after = last
	}
	return b.err
}

// Erasure is where in the log an account was erased.
type Erasure struct {
	Position eventlog.Position `db:"seq"`
	Account  domain.AccountID  `db:"account_id"`
}

// Erasures lists the erasures after a position, oldest first.
func (m *Models) Erasures(ctx context.Context, after eventlog.Position, limit int) (erasures []Erasure, err error) {
	err = m.read(ctx, func(r reader) error {
		return r.Select(&erasures, `SELECT seq, account_id FROM erasures WHERE seq > ? ORDER BY seq LIMIT ?`, after, limit)
	})
	return erasures, err
}
