package projections

import (
	"fmt"
	"math"
	"strings"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/projections/internal/engine"
)

// The columns of a table that adds up usage. list_cost is NULL where it equals cost.
const (
	usageCounts  = "requests, input_tokens, output_tokens, cache_create_tokens, cache_read_tokens, unpriced_requests"
	usageColumns = usageCounts + ", cost, list_cost"
)

// mostCounted is where a count stops, for good, since one that overflowed would stop the projector. Only
// tens of millions of the largest records in one row can reach it. Costs are always exact.
const mostCounted = math.MaxInt64

// UsageSum adds up usage records.
type UsageSum struct {
	Requests          int64
	InputTokens       int64 `db:"input_tokens"`
	OutputTokens      int64 `db:"output_tokens"`
	CacheCreateTokens int64 `db:"cache_create_tokens"`
	CacheReadTokens   int64 `db:"cache_read_tokens"`
	// Cost and ListCost leave out the UnpricedRequests.
	Cost             domain.Money
	UnpricedRequests int64        `db:"unpriced_requests"`
	ListCost         domain.Money `db:"list_cost"`
}

func sumOf(line account.UsageLine) UsageSum {
	t := line.Tokens
	return UsageSum{line.Requests, t.Input, t.Output, t.CacheWrite + t.CacheWriteHour, t.CacheRead, line.Cost, line.Unpriced, line.ListCost}
}

// Add returns the sum of both.
func (s UsageSum) Add(other UsageSum) UsageSum {
	return UsageSum{
		addCounts(s.Requests, other.Requests), addCounts(s.InputTokens, other.InputTokens), addCounts(s.OutputTokens, other.OutputTokens),
		addCounts(s.CacheCreateTokens, other.CacheCreateTokens), addCounts(s.CacheReadTokens, other.CacheReadTokens),
		s.Cost.Add(other.Cost), addCounts(s.UnpricedRequests, other.UnpricedRequests), s.ListCost.Add(other.ListCost),
	}
}

// Tokens returns the count of all classes.
func (s UsageSum) Tokens() int64 {
	return addCounts(addCounts(s.InputTokens, s.OutputTokens), addCounts(s.CacheCreateTokens, s.CacheReadTokens))
}

func addCounts(a, b int64) int64 {
	if a > 0 && b > mostCounted-a {
		return mostCounted
	}
	return a + b
}

// appendValues returns a row that ends in the [usageColumns].
func (s UsageSum) appendValues(row ...any) []any {
	var listCost any
	if s.ListCost != s.Cost {
		listCost = s.ListCost.String()
	}
	return append(row, s.Requests, s.InputTokens, s.OutputTokens, s.CacheCreateTokens, s.CacheReadTokens, s.UnpricedRequests, s.Cost.String(), listCost)
}

// addedUsage is the part of an ON CONFLICT clause that adds the [usageColumns] to a table's.
func addedUsage(table string) string {
	var set strings.Builder
	for count := range strings.SplitSeq(usageCounts, ", ") {
		fmt.Fprintf(&set, "%[2]s = CASE WHEN %[1]s.%[2]s = %[3]d OR excluded.%[2]s > %[3]d - abs(%[1]s.%[2]s) THEN %[3]d ELSE %[1]s.%[2]s + excluded.%[2]s END, ",
			table, count, int64(mostCounted))
	}
	cost := fmt.Sprintf("money_add(%s.cost, excluded.cost)", table)
	fmt.Fprintf(&set, `cost = %[2]s, list_cost = CASE WHEN coalesce(%[1]s.list_cost, excluded.list_cost) IS NOT NULL
		THEN nullif(money_add(coalesce(%[1]s.list_cost, %[1]s.cost), coalesce(excluded.list_cost, excluded.cost)), %[2]s) END`, table, cost)
	return set.String()
}

// noUsage is true of a table's row in which the [usageColumns] are all zero.
func noUsage(table string) string {
	return table + "." + strings.ReplaceAll(usageCounts, ", ", " = 0 AND "+table+".") + " = 0 AND " + table + ".cost = '0' AND " + table + ".list_cost IS NULL"
}

// eachLine visits what the batch's events add to usage.
func (b *batch) eachLine(visit func(engine.Event, account.UsageLine)) {
	var lines []account.UsageLine
	for _, e := range b.events {
		if usage, ok := e.Data.(account.UsageEvent); ok {
			lines = usage.AppendLines(lines[:0])
			for _, line := range lines {
				visit(e, line)
			}
		}
	}
}
