package projections

import (
	"cmp"
	"context"

	"keyledger/domain"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/history"
)

// Statement is all that was booked on an account in a month.
type Statement struct {
	StatementSummary
	Lines  []StatementLine
	Keys   []StatementKey
	Credit StatementCredit
	// Funds is nil if the account had had none by then.
	Funds *StatementFunds
	Proof StatementProof
}

// StatementLine is what was booked for a key's usage of one model in one month. Voids make it negative.
type StatementLine struct {
	KeyID      domain.KeyID `db:"key_id"`
	KeyName    string       `db:"key_name"`
	Model      string
	UsageMonth domain.Month `db:"usage_month"`
	UsageSum
}

// StatementKey is a key's admitted requests, and the credits that they spent.
type StatementKey struct {
	KeyID            domain.KeyID `db:"key_id"`
	KeyName          string       `db:"key_name"`
	AdmittedRequests int64        `db:"admitted"`
	Credits          int64
}

// StatementCredit is how the credit moved. Spent includes orders and deductions.
type StatementCredit struct{ Opening, Granted, Spent, Refunded, Closing int64 }

// StatementFunds is how the funds moved. Added is less withdrawals, and Charged is less voids.
type StatementFunds struct{ Opening, Added, Charged, Closing domain.Money }

// StatementProof is the account's stream, up to the last event that is dated in the month or before it.
type StatementProof struct {
	Stream string
	Length int64
	Hash   string
}

// Statement returns an account's statement for any month. Its work grows with its lines and with the
// account's months, and not with the events.
func (m *Models) Statement(ctx context.Context, id domain.AccountID, month domain.Month) (s Statement, err error) {
	err = m.readMonth(ctx, month, func(r monthReader) error {
		if err := r.hasAccount(id); err != nil {
			return err
		}
		rows, err := r.summaries(` WHERE a.id = ?`, id)
		if err != nil {
			return err
		}
		s = rows[0].statement()
		const named = `, coalesce((SELECT name FROM keys WHERE id = key_id), '') AS key_name FROM `
		_, err = r.Get(&s.Proof, `SELECT length, hash FROM statement_months WHERE account_id = ? AND month <= ? ORDER BY length DESC LIMIT 1`, id, month)
		return cmp.Or(err,
			r.Select(&s.Lines, `SELECT key_id, model, usage_month, `+usageCounts+`, cost, coalesce(list_cost, cost) AS list_cost`+named+`statement_usage
				WHERE account_id = ? AND month = ? AND NOT (`+noUsage("statement_usage")+`) ORDER BY key_id, model, usage_month`, id, month),
			r.Select(&s.Keys, `SELECT key_id, admitted, credits`+named+`statement_keys WHERE account_id = ? AND month = ? ORDER BY key_id`, id, month))
	})
	return s, err
}

func (s summaryRow) statement() Statement {
	statement := Statement{
		StatementSummary: s.StatementSummary,
		Credit:           StatementCredit{s.ClosingCredit - s.CreditChange, s.Granted, s.Spent, s.Refunded, s.ClosingCredit},
		Proof:            StatementProof{Stream: history.AccountStream(s.Account), Hash: eventlog.Hash{}.String()},
	}
	if closing := s.ClosingFunds; closing != nil {
		statement.Funds = &StatementFunds{closing.Sub(s.FundsChange), s.FundsAdded, s.FundsAdded.Sub(s.FundsChange), *closing}
	}
	return statement
}

func (r reader) hasAccount(id domain.AccountID) error {
	if !id.Valid() {
		return domain.ErrAccountNotFound
	}
	if known, err := r.Get(new(int), `SELECT 1 FROM accounts WHERE id = ?`, id); known || err != nil {
		return err
	}
	return domain.ErrAccountNotFound
}
