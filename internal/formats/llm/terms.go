package llm

import (
	"cmp"
	"slices"
	"strings"

	"keyledger/domain"
	"keyledger/domain/price"
)

// The rules that the protocols share: each notes one thing that bears on a call's cost, or refuses it.

const maxOtherModels = 8

func model(r *reader)  { r.Model = r.text() }
func stream(r *reader) { r.Stream = r.flag() }

func choices(r *reader) { r.Size.Choices = max(r.Size.Choices, r.count()) }

func tier(r *reader) {
	if asked := price.ServiceTier(r.text()).Canonical(); asked != "standard_only" {
		r.Size.Tier = asked
	}
}

func speed(r *reader) { r.Size.Fast = strings.EqualFold(r.text(), price.FastMode) || r.Size.Fast }

func region(r *reader) {
	if name := strings.ToLower(r.text()); name != "global" {
		r.Size.Region = name
	}
}

var cacheTTL = object(fields{"ttl": func(r *reader) {
	switch lifetime := r.text(); lifetime {
	case "", "5m", "30m":
	case "1h":
		r.Size.CacheWriteHour = true
	case "12h":
		r.Size.CacheWrite12h = true
	default:
		r.Size.OtherLifetime = lifetime
	}
}})

func cacheControl(r *reader) {
	r.Size.CacheWrite = true
	cacheTTL(r)
}

var modalities = each(func(r *reader) {
	name := r.text()
	r.Size.AudioOut = r.Size.AudioOut || strings.EqualFold(name, "audio")
	r.Size.ImageOut = r.Size.ImageOut || strings.EqualFold(name, "image")
})

// prompts counts the inputs in a list of texts, or of lists of tokens.
func prompts(r *reader) {
	if r.peek() != '[' {
		r.value()
		return
	}
	for r.bracket(); r.err == nil && r.peek() != ']'; {
		if r.value().Kind() != '0' {
			r.Size.Prompts++
		}
	}
	r.bracket()
}

func otherModel(r *reader) {
	name := r.text()
	if domain.CheckName("", name) != nil {
		r.refuse("must be a model's name")
	}
	r.mayUse(name)
}

func (r *reader) mayUse(model string) {
	if !slices.Contains(r.Size.OtherModels, model) {
		r.Size.OtherModels = append(r.Size.OtherModels, model)
	}
	if len(r.Size.OtherModels) > maxOtherModels {
		r.refuse("makes more than %d other models in one call", maxOtherModels)
	}
}

func background(r *reader) {
	if r.flag() {
		r.refuse("must not be true: a call that runs on in the background cannot be metered")
	}
}

// stored refuses the name of an object at the provider, unless it is empty or the upstream allows them.
func stored(r *reader) {
	if !empty(r.value()) {
		r.namesStored()
	}
}

func (r *reader) namesStored() {
	r.Size.Hidden = true
	if !r.upstream.AllowStoredObjects {
		r.refuse("names an object that is stored at the provider, which this upstream does not allow")
	}
}

func (r *reader) usesHosted(tool string) {
	r.Size.Hidden = true
	if r.HostedTool = cmp.Or(r.HostedTool, tool); !r.upstream.AllowHostedTools {
		r.refuse("is a tool that runs at the provider, for a fee that cannot be counted, which this upstream does not allow")
	}
}

// hosted is for a member whose presence turns such a tool on.
func hosted(tool string, read rule) rule {
	return func(r *reader) {
		read(r)
		r.usesHosted(tool)
	}
}

func search(r *reader) {
	r.value()
	r.searchesBy(part{})
}

func searchSize(r *reader) {
	var known bool
	if r.part.searchSize, known = price.ParseSearchSize(r.text()); !known {
		r.refuse("must be low, medium or high")
	}
}

var sizedSearch = objectThen(fields{"search_context_size": searchSize}, (*reader).searchesBy, oneSpelling)

func searchOptions(r *reader) {
	if r.peek() == '{' {
		sizedSearch(r)
	} else {
		search(r)
	}
}

// searchesBy notes a tool that searches. A reply does not say which tool did, so the largest size counts.
func (r *reader) searchesBy(tool part) {
	if r.Size.Searches == 0 || r.Size.SearchSize == price.SearchLow || tool.searchSize == price.SearchHigh {
		r.Size.SearchSize = tool.searchSize
	}
	r.Size.Searches += min(max(tool.uses, 1), domain.MaxBatch)
	r.Size.Hidden, r.Size.OpenSearches = true, r.Size.OpenSearches || tool.uses == 0
}

// searchesUnasked reports whether a model is one that searches with no tool in the call.
func searchesUnasked(model string) bool {
	return strings.Contains(model, "-search") || strings.Contains(model, "deep-research") || strings.Contains(model, "sonar")
}

// freeTools are the beginnings of the types of an API's tools that have no fee of their own.
type freeTools struct {
	// The client runs the first. The provider runs the others, and its model reads what they bring.
	ofClient, ofProvider []string
}

// judge goes by a tool's type. One that is not known to be free of fees is taken to have some.
func (f *freeTools) judge(r *reader, tool part) {
	if tool.kind == "" || hasAnyPrefix(tool.kind, f.ofClient...) {
		return
	}
	r.Size.Hidden, r.HidesLater = true, true
	switch {
	case strings.HasPrefix(tool.kind, "web_search"):
		r.searchesBy(tool)
	case !hasAnyPrefix(tool.kind, f.ofProvider...):
		r.usesHosted(tool.kind)
	}
}
