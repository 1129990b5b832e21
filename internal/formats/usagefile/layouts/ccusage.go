package layouts

import (
	"slices"
	"time"

	"keyledger/domain/price"
)

var ccusage = &Layout{
	Name: "ccusage", Title: "ccusage's report", LocalDays: true, Read: readCcusage,
	Advice: "the report does not count calls, so each model's row counts as one request; ccusage's reports and Claude Code's logs cover the same calls; import only one of them",
	Signs:  []string{"modelBreakdowns"},
	Columns: []Column{
		{"date", Time, "at"}, {"period", Time, "at"}, {"week", Time, "at"}, {"month", Text, "at, its first day"}, {"lastActivity", Time, "at"},
		{"sessionId", Text, grouping}, {"project", Text, grouping}, {"projectPath", Text, grouping},
		{"modelBreakdowns", Text, "a record for each model: its four counts, and its cost as listCost"},
		{"inputTokens", Count, sumOfModels}, {"outputTokens", Count, sumOfModels}, {"cacheCreationTokens", Count, sumOfModels},
		{"cacheReadTokens", Count, sumOfModels}, {"totalTokens", Count, sumOfModels}, {"totalCost", Dollars, sumOfModels}, {"modelsUsed", Text, "not needed"},
	},
}

const sumOfModels = "not needed: the sum of modelBreakdowns"

func readCcusage(r Row) (entries []Entry) {
	at, project := ccusageTime(r), r.Text("project")+r.Text("projectPath")
	if list := r.List(); project == "" && !slices.Contains([]string{"daily", "weekly", "monthly", "session", "sessions", "data"}, list) {
		project = list // With --instances, each project has a list of its own.
	}
	for _, part := range r.Rows("modelBreakdowns") {
		e := Entry{Model: part.Text("modelName"), At: at, ListCost: part.Dollars("cost"), Tokens: ccusageTokens(part)}
		e.Group = group(at, e.Model, project)
		if r.Has("sessionId") { // A session's time moves as it goes on.
			e.Group = []string{r.Text("sessionId"), e.Model, project}
		}
		switch {
		case sign(e.ListCost) != 0:
		case e.Tokens == price.Tokens{}:
			continue
		default: // ccusage writes 0 for a model whose price it lacks. The calls are many, so none is known to be long.
			e.ListCost, e.ContextTokens, e.Doubt = nil, 1, unpriced
		}
		entries = append(entries, e)
	}
	if len(entries) > 0 {
		return entries
	}
	if ccusageTokens(r) != (price.Tokens{}) {
		r.Fail("modelBreakdowns", "has none of the row's tokens; run ccusage with --breakdown")
	}
	return passOver(Quiet)
}

func ccusageTokens(r Row) price.Tokens {
	return price.Tokens{Input: r.Count("inputTokens"), Output: r.Count("outputTokens"), CacheWrite: r.Count("cacheCreationTokens"), CacheRead: r.Count("cacheReadTokens")}
}

func ccusageTime(r Row) time.Time {
	for _, header := range [...]string{"period", "week", "month", "lastActivity"} {
		if r.Has(header) && !r.Has("date") {
			return r.Time(header)
		}
	}
	return r.Time("date")
}
