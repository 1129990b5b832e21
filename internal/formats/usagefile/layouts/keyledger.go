package layouts

import (
	"regexp"

	"keyledger/domain/price"
)

// Keyledger is the CSV of a key's or an account's usage.
var Keyledger = &Layout{
	Name: "keyledger", Title: "Keyledger's usage report", LocalDays: true, Read: readKeyledger,
	Advice: "a report is for another key or ledger: in the one that it came from, its usage counts twice",
	Signs:  []string{"day", "model", "requests", "inputTokens", "outputTokens", "cost", "unpricedRequests"},
	Columns: []Column{
		{"day", Time, "at"}, {"keyId", Text, "keyId, unless --key-id is given"}, {"model", Text, "model"}, {"requests", Count, "requests"},
		{"inputTokens", Count, "inputTokens"}, {"outputTokens", Count, "outputTokens"},
		{"cacheCreateTokens", Count, "cacheCreateTokens"}, {"cacheReadTokens", Count, "cacheReadTokens"},
		{"cost", Dollars, "cost, charged as it is"}, {"listCost", Dollars, "not needed: cost is what was charged"},
		{"unpricedRequests", Count, "whether cost covers all the requests"},
	},
}

// formulaGuard is the apostrophe that keeps a spreadsheet from running a model's name.
var formulaGuard = regexp.MustCompile(`(^|;)'([\s"\p{Cf}]*[-=+@＝＋－＠])`)

func readKeyledger(r Row) []Entry {
	e := Entry{
		Model: formulaGuard.ReplaceAllString(r.Text("model"), "$1$2"), At: r.Time("day"), Requests: r.Count("requests"), Cost: r.Dollars("cost"),
		Tokens: price.Tokens{Input: r.Count("inputTokens"), Output: r.Count("outputTokens"), CacheWrite: r.Count("cacheCreateTokens"), CacheRead: r.Count("cacheReadTokens")},
	}
	if e.Requests == 0 && e.Tokens == (price.Tokens{}) && sign(e.Cost) == 0 {
		return passOver(Quiet)
	}
	if e.Cost != nil && r.Count("unpricedRequests") > 0 {
		e.Doubt = "have a cost that leaves out some unpriced requests, which stay uncharged"
	}
	e.Group = group(e.At, e.Model)
	return []Entry{e}
}
