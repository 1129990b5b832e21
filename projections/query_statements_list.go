package projections

import (
	"cmp"
	"context"
	"strconv"

	"keyledger/domain"
)

// StatementSummary is the totals of what was booked on an account in a month. The names are today's.
type StatementSummary struct {
	Account    domain.AccountID `db:"id"`
	Name       string
	ExternalID string `db:"external_id"`
	Month      domain.Month
	// Final means that the figures will never change.
	Final            bool
	AdmittedRequests int64 `db:"admitted"`
	Cost             domain.Money
	ListCost         domain.Money `db:"list_cost"`
	// UnpricedRequests leaves out the lines that only price or void what an earlier month had booked.
	UnpricedRequests int64 `db:"unpriced"`
	ClosingCredit    int64 `db:"closing_credit"`
	// ClosingFunds is nil if the account had had no funds by then.
	ClosingFunds *domain.Money `db:"closing_funds"`
}

type summaryRow struct {
	StatementSummary
	Seq, Bookings, Granted, Spent, Refunded int64
	CreditChange                            int64        `db:"credit_change"`
	FundsAdded                              domain.Money `db:"funds_added"`
	FundsChange                             domain.Money `db:"funds_change"`
}

func (s summaryRow) listed() bool {
	return s.Bookings > 0 || s.ClosingCredit != 0 || (s.ClosingFunds != nil && s.ClosingFunds.Sign() != 0)
}

const selectSummaries = `SELECT a.id, a.seq, a.name, a.external_id, m.cost, m.list_cost, m.funds_added, m.funds_change,
	coalesce(m.bookings, 0) AS bookings, coalesce(m.admitted, 0) AS admitted, coalesce(m.credit_change, 0) AS credit_change,
	coalesce(m.credit_granted, 0) AS granted, coalesce(m.credit_spent, 0) AS spent, coalesce(m.credit_refunded, 0) AS refunded,
	(SELECT coalesce(sum(unpriced_requests), 0) FROM statement_usage WHERE account_id = a.id AND month = ? AND unpriced_requests > 0) AS unpriced,
	(SELECT coalesce(sum(credit_change), 0) FROM statement_months WHERE account_id = a.id AND month <= ?) AS closing_credit,
	(SELECT money_sum(funds_change) FROM statement_months WHERE account_id = a.id AND month <= ? AND funds_change IS NOT NULL
		GROUP BY account_id) AS closing_funds
	FROM accounts a LEFT JOIN statement_months m ON m.account_id = a.id AND m.month = ?`

// monthReader is one query's view of a month's statements.
type monthReader struct {
	reader
	month domain.Month
	final bool
}

func (m *Models) readMonth(ctx context.Context, month domain.Month, query func(monthReader) error) error {
	if !month.Valid() {
		return domain.InvalidField("month", "must be a month such as 2026-07")
	}
	// The time is taken first, so that all that was booked by then is in the snapshot.
	now, nowErr := m.catalog.Now(ctx)
	calendar, calendarErr := m.catalog.Calendar(ctx)
	if err := cmp.Or(nowErr, calendarErr); err != nil {
		return err
	}
	return m.read(ctx, func(r reader) error { return query(monthReader{r, month, calendar.Final(month, now.Time)}) })
}

// summaries selects those of the accounts, called a, that the rest of a query picks.
func (r monthReader) summaries(rest string, args ...any) (rows []summaryRow, err error) {
	month := string(r.month)
	err = r.Select(&rows, selectSummaries+rest, append([]any{month, month, month, month}, args...)...)
	for i := range rows {
		rows[i].Month, rows[i].Final = r.month, r.final
	}
	return rows, err
}

// Statements lists the accounts that had activity in a month or a balance at its end, oldest first. It
// goes through them in short queries, however many have neither.
func (m *Models) Statements(ctx context.Context, month domain.Month, paging Paging) (page Page[StatementSummary], err error) {
	after, err := paging.number()
	if err != nil {
		return page, err
	}
	var listed []summaryRow
	for step := paging.Limit + 1; len(listed) <= paging.Limit; step = min(2*step, max(step, domain.MaxBatch)) {
		var rows []summaryRow
		err := m.readMonth(ctx, month, func(r monthReader) (err error) {
			rows, err = r.summaries(` WHERE a.seq > ? ORDER BY a.seq LIMIT ?`, after, step)
			return err
		})
		if err != nil {
			return page, err
		}
		for _, row := range rows {
			after = row.Seq
			if row.listed() {
				listed = append(listed, row)
			}
		}
		if len(rows) < step {
			break
		}
	}
	return pageOf(listed, paging.Limit, func(row summaryRow) string { return strconv.FormatInt(row.Seq, 10) },
		func(row summaryRow) (StatementSummary, error) { return row.StatementSummary, nil })
}
