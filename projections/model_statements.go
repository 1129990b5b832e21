package projections

import (
	"fmt"
	"strings"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/history"
	"keyledger/internal/store/sqldb"
	"keyledger/projections/internal/engine"
)

// Every event is booked in the month of its own day, and only ever added to that month's rows. So the
// projector reads nothing, and no event can touch the rows of a month that has ended.
var (
	statementsModel = model{project: projectStatements, tables: []string{"statement_months", "statement_keys", "statement_usage"}, version: 1}

	addToMonth = &sqldb.Bulk{
		Into: "statement_months (account_id, month, length, hash, bookings, admitted, credit_granted, credit_spent, credit_refunded, credit_change, " +
			"cost, list_cost, funds_added, funds_change)",
		OnConflict: "ON CONFLICT (account_id, month) DO UPDATE SET length = excluded.length, hash = excluded.hash, " +
			setEach(addPlain, "statement_months", "bookings", "admitted", "credit_granted", "credit_change") + ", " +
			setEach(addCapped, "statement_months", "credit_spent", "credit_refunded") + ", " +
			setEach(addKnownMoney, "statement_months", "cost", "list_cost", "funds_added", "funds_change"),
	}
	addToKey = &sqldb.Bulk{
		Into: "statement_keys (account_id, month, key_id, admitted, credits)",
		OnConflict: "ON CONFLICT (account_id, month, key_id) DO UPDATE SET " +
			setEach(addPlain, "statement_keys", "admitted") + ", " + setEach(addCapped, "statement_keys", "credits"),
	}
	addToLine = &sqldb.Bulk{
		Into:       "statement_usage (account_id, month, key_id, model, usage_month, " + usageColumns + ")",
		OnConflict: "ON CONFLICT (account_id, month, key_id, model, usage_month) DO UPDATE SET " + addedUsage("statement_usage"),
	}

	// The ways to add a new value to an old one. Sums of credit are capped, since it can be spent and refunded without end.
	addPlain      = "{old} + {new}"
	addCapped     = fmt.Sprintf("CASE WHEN {new} > %[1]d - {old} THEN %[1]d ELSE {old} + {new} END", int64(mostCounted))
	addKnownMoney = "CASE WHEN {new} IS NULL THEN {old} WHEN {old} IS NULL THEN {new} ELSE money_add({old}, {new}) END"
)

func setEach(sum, table string, columns ...string) string {
	set := make([]string, len(columns))
	for i, column := range columns {
		set[i] = column + " = " + strings.NewReplacer("{old}", table+"."+column, "{new}", "excluded."+column).Replace(sum)
	}
	return strings.Join(set, ", ")
}

type monthID struct {
	account domain.AccountID
	month   string
}

// monthSums is what a batch adds to an account's month.
type monthSums struct {
	last                                    *history.Event
	bookings, admitted                      int64
	granted, spent, refunded, creditChange  int64
	cost, listCost, fundsAdded, fundsChange knownSum
}

// knownSum is NULL until something has been added to it, so that an admission costs no decimal arithmetic.
type knownSum struct {
	known bool
	sum   domain.Money
}

func (s *knownSum) add(amount domain.Money) { *s = knownSum{true, s.sum.Add(amount)} }

func (s knownSum) value() any {
	if !s.known {
		return nil
	}
	return s.sum.String()
}

func (m *monthSums) book(e *history.Event) {
	m.last = e
	creditKind, credit, _ := creditMove(e.Data)
	m.creditChange += credit
	switch creditKind {
	case entryGrant:
		m.granted += credit
	case entryRefund:
		m.refunded = addCounts(m.refunded, credit)
	default:
		m.spent = addCounts(m.spent, -credit)
	}
	if creditKind == entryRequests {
		m.admitted++
	}
	fundsKind, funds := fundsMove(e.Data)
	if fundsKind != "" {
		m.fundsChange.add(funds)
	}
	if fundsKind == fundsAdded || fundsKind == fundsWithdrawn {
		m.fundsAdded.add(funds)
	}
	if _, usage := e.Data.(account.UsageEvent); usage || creditKind != "" || fundsKind != "" {
		m.bookings++
	}
}

func projectStatements(b *batch) error {
	type keyID struct {
		monthID
		key domain.KeyID
	}
	type lineID struct {
		keyID
		model, usageMonth string
	}
	type admissions struct{ requests, credits int64 }
	months, keys, lines := map[monthID]*monthSums{}, map[keyID]admissions{}, map[lineID]UsageSum{}
	for _, e := range b.events {
		month := monthID{e.Account, e.Day.Month()}
		sums := months[month]
		if sums == nil {
			sums = &monthSums{}
			months[month] = sums
		}
		sums.book(e.Event)
		if admitted, ok := e.Data.(*account.RequestAdmitted); ok {
			id := keyID{month, admitted.KeyID}
			before := keys[id]
			keys[id] = admissions{before.requests + 1, addCounts(before.credits, admitted.Credits)}
		}
	}
	b.eachLine(func(e engine.Event, line account.UsageLine) {
		id := lineID{keyID{monthID{e.Account, e.Day.Month()}, line.KeyID}, line.Model, line.Day.Month()}
		lines[id] = lines[id].Add(sumOf(line))
		months[id.monthID].cost.add(line.Cost)
		months[id.monthID].listCost.add(line.ListCost)
	})
	for id, m := range months {
		b.insert(addToMonth, string(id.account), id.month, m.last.Revision+1, m.last.Hash.String(), m.bookings, m.admitted,
			m.granted, m.spent, m.refunded, m.creditChange, m.cost.value(), m.listCost.value(), m.fundsAdded.value(), m.fundsChange.value())
	}
	for id, sum := range keys {
		b.insert(addToKey, string(id.account), id.month, string(id.key), sum.requests, sum.credits)
	}
	for id, sum := range lines {
		b.insert(addToLine, sum.appendValues(string(id.account), id.month, string(id.key), id.model, id.usageMonth)...)
	}
	return nil
}
