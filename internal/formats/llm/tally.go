package llm

import (
	"bytes"
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"keyledger/domain"
	"keyledger/domain/price"
	"keyledger/internal/formats/usageformat"
)

// Report is what a reply has said of its call.
type Report struct {
	Model string
	usageformat.Usage
	// Final means that the usage is the call's last word. Otherwise it is what had been reported, if anything.
	Final bool
	// OutputBytes is the size of the answer's text.
	OutputBytes int64
	// Served means that there was some usage or some output, and so something to pay for.
	Served bool
	// IDs are those that a later call may cite.
	IDs []string
}

// tally adds up what the scanner finds.
type tally struct {
	format *replyFormat
	stores bool
	ids    map[string]struct{}
	// event is what the event, or the plain reply, that is being read has had.
	event event

	usage, model, tier  []byte
	usages, outputBytes int64
	hasVectors, cited   bool
	// finished means that an answer has ended, and final that a usage has come with that or since.
	finished, final bool
	// searches is the most that one event has listed, and streamedSearches the sum of those that came one by one.
	searches, streamedSearches int64
}

type event struct {
	hasUsage, hasChoice, finishes, last, itemDone bool
	searches, streamedSearches                    int64
}

func (t *tally) found(r role, value []byte) {
	e, text := &t.event, unquoted(value)
	switch r {
	case usage:
		t.noteUsage(value)
	case modelName:
		if len(text) > 0 {
			t.model = append(t.model[:0], text...)
		}
	case tierName:
		t.tier = append(t.tier[:0], text...)
	case eventType:
		e.last, e.itemDone = slices.Contains(t.format.lastEvents, string(text)), string(text) == "response.output_item.done"
		e.finishes = e.finishes || string(text) == "error"
	case itemType, actionType:
		e.searches += searchesIn(text)
	case streamedItemType, streamedActionType:
		e.streamedSearches += searchesIn(text)
	case replyID, objectID:
		if t.stores || r == objectID {
			t.noteID(text)
		}
	case searchQuery:
		e.searches++
	case choice:
		e.hasChoice = true
	case finish, failure:
		e.finishes = true
	case stop:
		t.finished = true
	case vectors:
		t.hasVectors = true
	case citation:
		t.cited = true
	default:
	}
}

// searchesIn counts a search, and takes it back if all that it did was read a page.
func searchesIn(itemOrAction []byte) int64 {
	switch string(itemOrAction) {
	case "web_search_call":
		return 1
	case "open_page", "find", "find_in_page":
		return -1
	}
	return 0
}

func (t *tally) noteUsage(object []byte) {
	if object[0] != '{' || !bytes.ContainsRune(object, '"') {
		return
	}
	t.event.hasUsage = true
	t.usages++
	var fields, changed map[string]jsontext.Value
	if t.format.runningTotals && len(t.usage) > 0 && json.Unmarshal(t.usage, &fields) == nil && json.Unmarshal(object, &changed) == nil {
		for name, value := range changed {
			if value.Kind() != 'n' {
				fields[name] = value
			}
		}
		if merged, err := json.Marshal(fields, json.Deterministic(true)); err == nil && len(merged) <= maxKept {
			object = merged
		}
	}
	t.usage = append(t.usage[:0], object...)
}

// onlyUsage reports whether the event is the chunk that a chat stream adds when it is asked for its usage.
func (t *tally) onlyUsage() bool {
	return t.format == chatReply && t.event.hasUsage && !t.event.hasChoice && !t.event.finishes
}

// mayBeLast reports whether a stream could end with this event, as some do with no marker.
func (t *tally) mayBeLast() bool {
	e := &t.event
	return e.last || e.finishes || (e.hasUsage && !e.hasChoice && t.finished) || t.onlyUsage()
}

// endEvent closes an event, or a whole reply that is not a stream of them.
func (t *tally) endEvent(whole bool) {
	e := t.event
	t.finished = t.finished || e.finishes || e.last || whole
	t.final = t.final || (e.hasUsage && (t.finished || (t.onlyUsage() && t.outputBytes > 0)))
	// Where totals run, the first usage is only the opening one.
	t.final = t.final || (e.last && (t.usages > 1 || !t.format.runningTotals))
	if t.searches = max(t.searches, e.searches); e.itemDone {
		t.streamedSearches += e.streamedSearches
	}
	t.event = event{}
}

func (t *tally) report() Report {
	r := Report{OutputBytes: t.outputBytes, Served: t.outputBytes > 0 || t.hasVectors}
	if t.ids != nil {
		r.IDs = slices.Sorted(maps.Keys(t.ids))
	}
	if domain.CheckName("", string(t.model)) == nil {
		r.Model = string(t.model)
	}
	if len(t.usage) > 0 {
		read, err := usageformat.Read(t.format.usage, t.usage)
		r.Usage, r.Final, r.Served = read, t.final && err == nil, r.Served || err == nil
		// A server that counts nothing may still write zeros.
		r.Final = r.Final && (r.Tokens != price.Tokens{} || r.ListCost != nil || t.outputBytes == 0)
	}
	if domain.CheckLabel("", string(t.tier)) == nil {
		r.Tier = cmp.Or(r.Tier, price.ServiceTier(t.tier))
	}
	searches := max(t.searches, t.event.searches, t.streamedSearches)
	// A chat reply shows only that it searched, and Gemini charged by the prompt until its third generation.
	if t.cited || (searches > 0 && hasAnyPrefix(strings.TrimPrefix(r.Model, "models/"), "gemini-1", "gemini-2")) {
		searches = 1
	}
	r.Details.Searches = cmp.Or(r.Details.Searches, searches)
	r.Served = r.Served || searches > 0
	return r
}
