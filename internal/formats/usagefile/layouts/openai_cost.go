package layouts

import (
	"cmp"
	"strings"
)

var openAICost = &Layout{
	Name: "openai-cost", Title: "OpenAI's cost export", Advice: usageOrFee, Read: readOpenAICost,
	Signs: []string{"start_time", "amount_value", "amount_currency"},
	Columns: []Column{
		{"start_time", Text, "at"}, {"start_time_iso", Time, "at, if a spreadsheet has rounded start_time"},
		{"end_time", Text, "not needed"}, {"end_time_iso", Text, "not needed"},
		{"amount_value", Dollars, "listCost"}, {"amount_currency", Text, "must be usd"}, {"line_item", Text, "model"},
		{"project_id", Text, grouping}, {"user_id", Text, grouping}, {"api_key_id", Text, grouping},
	},
}

func readOpenAICost(r Row) []Entry {
	return charge(r.Dollars("amount_value"), func() Entry {
		if !strings.EqualFold(r.Text("amount_currency"), "usd") {
			r.Fail("amount_currency", "is not usd, and the ledger keeps only dollars")
		}
		// A line item is "gpt-4o, cached input", perhaps after "batch api | ", or the name of a tool.
		item := r.Text("line_item")
		model, _, _ := strings.Cut(item[strings.LastIndex(item, "|")+1:], ",")
		at := openAITime(r)
		return Entry{
			Model: cmp.Or(strings.TrimSpace(model), "openai"), At: at, Group: group(at, texts(r, "line_item", "project_id", "user_id", "api_key_id")...),
		}
	})
}
