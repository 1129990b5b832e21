package native

import (
	"net/http"
	"slices"
	"strconv"

	"keyledger/domain"
	"keyledger/projections"
)

// writeStatementCSV sends the lines alone, so that each column adds up to the statement's figure.
func writeStatementCSV(w http.ResponseWriter, s projections.Statement) error {
	type line = projections.StatementLine
	columns := slices.Concat([]column[line]{
		{"keyId", func(l line) string { return string(l.KeyID) }},
		{"keyName", func(l line) string { return asName(l.KeyName) }},
		{"model", func(l line) string { return asName(l.Model) }},
		{"usageMonth", func(l line) string { return string(l.UsageMonth) }},
	}, countColumns(func(l line) projections.UsageSum { return l.UsageSum }), []column[line]{
		{"cost", func(l line) string { return l.Cost.String() }},
		{"listCost", func(l line) string { return l.ListCost.String() }},
		{"unpricedRequests", func(l line) string { return asCount(l.UnpricedRequests) }},
		{"accountId", func(line) string { return string(s.Account) }},
		{"name", func(line) string { return asName(s.Name) }},
		{"month", func(line) string { return string(s.Month) }},
		{"final", func(line) string { return strconv.FormatBool(s.Final) }},
	})
	file := "statement-" + string(s.Month) + "-" + string(s.Account)
	return sheet[line]{file, true, columns}.write(w, func(projections.Paging) (projections.Page[line], error) {
		return projections.Page[line]{Items: s.Lines}, nil
	})
}

func writeSummariesCSV(w http.ResponseWriter, month domain.Month, read pager[projections.StatementSummary]) error {
	type summary = projections.StatementSummary
	return sheet[summary]{"statements-" + string(month), true, []column[summary]{
		{"accountId", func(s summary) string { return string(s.Account) }},
		{"name", func(s summary) string { return asName(s.Name) }},
		{"externalId", func(s summary) string { return asName(s.ExternalID) }},
		{"admittedRequests", func(s summary) string { return asCount(s.AdmittedRequests) }},
		{"cost", func(s summary) string { return s.Cost.String() }},
		{"listCost", func(s summary) string { return s.ListCost.String() }},
		{"closingCredit", func(s summary) string { return asCount(s.ClosingCredit) }},
		{"closingFunds", func(s summary) string { return asMoney(s.ClosingFunds) }},
		{"unpricedRequests", func(s summary) string { return asCount(s.UnpricedRequests) }},
		{"month", func(s summary) string { return string(s.Month) }},
		{"final", func(s summary) string { return strconv.FormatBool(s.Final) }},
	}}.write(w, read)
}
