package native

import (
	"net/http"
	"slices"

	"keyledger/projections"
)

type usageColumn = column[projections.UsageDay]

var (
	usageColumns = slices.Concat([]usageColumn{
		{"day", func(u projections.UsageDay) string { return string(u.Day) }},
		{"model", func(u projections.UsageDay) string { return asText(u.Model) }},
	}, countColumns(func(u projections.UsageDay) projections.UsageSum { return u.UsageSum }), []usageColumn{
		{"cost", func(u projections.UsageDay) string { return asMoney(usageOf(u).Cost) }},
		{"unpricedRequests", func(u projections.UsageDay) string { return asCount(u.UnpricedRequests) }},
	})

	keyIDColumn    = usageColumn{"keyId", func(u projections.UsageDay) string { return string(u.KeyID) }}
	listCostColumn = usageColumn{"listCost", func(u projections.UsageDay) string { return asMoney(listCostOf(u)) }}
)

func countColumns[T any](sum func(T) projections.UsageSum) []column[T] {
	return []column[T]{
		{"requests", func(row T) string { return asCount(sum(row).Requests) }},
		{"inputTokens", func(row T) string { return asCount(sum(row).InputTokens) }},
		{"outputTokens", func(row T) string { return asCount(sum(row).OutputTokens) }},
		{"cacheCreateTokens", func(row T) string { return asCount(sum(row).CacheCreateTokens) }},
		{"cacheReadTokens", func(row T) string { return asCount(sum(row).CacheReadTokens) }},
	}
}

// writeUsageCSV sends the columns that a customer may see, and then any more that are given.
func writeUsageCSV(w http.ResponseWriter, read pager[projections.UsageDay], more ...usageColumn) error {
	return sheet[projections.UsageDay]{file: "usage", columns: slices.Concat(usageColumns, more)}.write(w, read)
}
