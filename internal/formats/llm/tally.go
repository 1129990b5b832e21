package llm

import (
	"bytes"
	"cmp"
	"maps"
	"slices"
	"strings"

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
	// Answered means that there was some output, such as text, vectors or a search.
	Answered bool
	// Declined means that the reply was an error, which came before the model had begun.
	Declined bool
	// IDs are those that a later call may cite.
	IDs []string
}

// tally adds up what the scanner finds.
type tally struct {
	format *replyFormat
	asked  *price.CallSize
	stores bool
	ids    map[string]struct{}
	// event is what the event, or the plain reply, that is being read has had.
	event event

	usage, model, tier  []byte
	usages, outputBytes int64
	hasVectors, cited   bool
	// failed means that an error has come, and began that an item has, such as reasoning that is not shown.
	failed, began bool
	// finished means that an answer has ended, and final that a usage has come with that or since.
	finished, final bool
	// searches is the most that one event has listed, and streamedSearches the sum of those that came one by one.
	searches, streamedSearches int64
	queries                    queries

	refused   bool
	category  usageformat.Category
	handovers []usageformat.Category
}

type event struct {
	// hasWholeUsage means that a usage has come from outside the choices, which is that of them all.
	hasWholeUsage                                 bool
	hasUsage, hasChoice, finishes, last, itemDone bool
	searches, streamedSearches                    int64
}

func (t *tally) found(r role, value []byte) {
	e, text := &t.event, unquoted(value)
	switch r {
	case usage:
		e.hasWholeUsage = t.noteUsage(value)
	case choiceUsage:
		if !e.hasWholeUsage {
			t.noteUsage(value)
		}
	case modelName:
		if len(text) > 0 {
			t.model = append(t.model[:0], text...)
		}
	case tierName:
		t.tier = append(t.tier[:0], text...)
	case eventType:
		e.last, e.itemDone = slices.Contains(t.format.lastEvents, string(text)), string(text) == "response.output_item.done"
		e.finishes = e.finishes || string(text) == "error"
		t.failed = t.failed || string(text) == "error" || string(text) == "response.failed"
	case itemType, actionType:
		e.searches += searchesIn(text)
	case streamedItemType, streamedActionType:
		e.streamedSearches, t.began = e.streamedSearches+searchesIn(text), true
	case replyID, objectID:
		if t.stores || r == objectID {
			t.noteID(text)
		}
	case searchQuery, imageQuery:
		t.queries.add(r, text)
	case choice:
		e.hasChoice = true
	case finish:
		e.finishes = true
	case failure:
		e.finishes, t.failed = true, true
	case stopReason:
		t.finished, t.refused = true, string(text) == "refusal"
	case stopCategory:
		t.category = categoryOf(text)
	case handover:
		t.handovers = append(t.handovers, "")[:min(len(t.handovers)+1, price.MaxPasses)]
	case handoverCategory:
		if last := len(t.handovers) - 1; last >= 0 {
			t.handovers[last] = categoryOf(text)
		}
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

func categoryOf(text []byte) usageformat.Category {
	return usageformat.Category(text[:min(len(text), domain.MaxName)])
}

// noteUsage reports whether the value was a usage object.
func (t *tally) noteUsage(object []byte) bool {
	if object[0] != '{' || !bytes.ContainsRune(object, '"') {
		return false
	}
	t.event.hasUsage = true
	t.usages++
	if t.final && !bytes.ContainsAny(object, "123456789") {
		return true // Zeros after the last counts are a placeholder.
	}
	if t.format.runningTotals && len(t.usage) > 0 {
		object = overwrite(t.usage, object)
	}
	t.usage = append(t.usage[:0], object...)
	return true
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
	r := Report{OutputBytes: t.outputBytes, Answered: t.outputBytes > 0 || t.hasVectors}
	if t.ids != nil {
		r.IDs = slices.Sorted(maps.Keys(t.ids))
	}
	if domain.CheckName("", string(t.model)) == nil {
		r.Model = string(t.model)
	}
	if len(t.usage) > 0 {
		read, err := usageformat.ReadReply(t.format.usage, t.usage, t.refusals())
		r.Usage, r.Final = read, t.final && err == nil
		// A server that counts nothing may still write zeros.
		r.Final = r.Final && (r.Tokens != price.Tokens{} || r.ListCost != nil || t.outputBytes == 0)
	}
	if t.asked.CacheWrite12h && !r.SplitsWrites {
		r.Details.CacheWrite12h = r.Tokens.CacheWrite
	}
	if domain.CheckLabel("", string(t.tier)) == nil {
		r.Tier = cmp.Or(r.Tier, price.ServiceTier(t.tier))
	}
	searches := max(t.searches, t.event.searches, t.streamedSearches, t.queries.count)
	// A chat reply shows only that it searched, and Gemini charged by the prompt until its third generation.
	if t.cited || (searches > 0 && hasAnyPrefix(strings.TrimPrefix(r.Model, "models/"), "gemini-1", "gemini-2")) {
		searches = 1
	}
	r.Details.Searches = cmp.Or(r.Details.Searches, searches)
	if r.Details.Searches > 0 {
		r.Details.SearchSize = t.asked.SearchSize
	}
	r.Answered = r.Answered || searches > 0
	r.Declined = t.failed && !t.began && t.usages == 0 && !r.Answered
	return r
}

func (t *tally) refusals() usageformat.Refusals {
	refusals := usageformat.Refusals{Handovers: t.handovers}
	// After a handover, the output may be an earlier attempt's. The usage has the last one's.
	if t.refused && (t.outputBytes == 0 || len(t.handovers) > 0) {
		refusals.Whole = &t.category
	}
	return refusals
}
