package price

import (
	"cmp"
	"strings"

	"keyledger/domain"
)

// SearchSize is how much of the web a search is asked to read.
type SearchSize string

// The sizes. A search is a medium one unless another is asked for.
const (
	SearchLow    SearchSize = "low"
	SearchMedium SearchSize = ""
	SearchHigh   SearchSize = "high"
)

// ParseSearchSize reads a size by its name in OpenAI's API.
func ParseSearchSize(name string) (size SearchSize, known bool) {
	switch name {
	case "low", "high":
		return SearchSize(name), true
	}
	return SearchMedium, name == "" || name == "medium"
}

// usualSearch is what OpenAI and Anthropic charge on nearly every model, and lists often leave out.
var usualSearch = mustParse("0.01")

// searchRate returns the dollars for one search, or nil.
func (q *Quote) searchRate(size SearchSize) *domain.Money {
	rate := q.Search
	switch size {
	case SearchLow:
		rate = cmp.Or(q.SearchLow, rate)
	case SearchHigh:
		rate = cmp.Or(q.SearchHigh, rate)
	case SearchMedium:
	}
	if rate == nil && q.Price.Pricing() != Free && q.hasUsualSearch() {
		return usualSearch
	}
	return rate
}

// hasUsualSearch reports whether a model is OpenAI's or Anthropic's, whoever sells it and whoever priced it.
func (q *Quote) hasUsualSearch() bool {
	name := Undated(undecorated(q.Name[strings.LastIndex(q.Name, "/")+1:]))
	made := makerOf(q.Provider, q.Name)
	if made == "" && !strings.HasPrefix(name, "gpt-oss") { // Whoever hosts open weights runs the searches too.
		made = makerOf(builtInPrices[name].Provider, name)
	}
	return made == openAI || made == anthropic || strings.Contains(name, "anthropic.claude-")
}

func (c costing) searchesCost() domain.Money {
	rate := c.searchRate(c.done.SearchSize)
	if rate != nil {
		return rate.Times(c.done.Searches)
	}
	if c.Price.Pricing() != Free {
		c.w.Addf("%s has no rate for web searches, so %d were not charged.", c.Name, c.done.Searches)
	}
	return domain.Money{}
}
