package llm

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strconv"
)

// maxCaps is far more than a call with all its fallbacks and advisors has.
const maxCaps = 64

// capSlot is where a body has a cap on the output, or lacks one.
type capSlot struct {
	// at is the value. If the field is absent, it is empty, and lies before the object's closing brace.
	at span
	// limit is negative for none.
	limit int64
	field capField
}

// capField names a cap that has to be added. With inner, the cap is in an object that has to be added too.
type capField struct{ name, inner string }

// capSlots keeps the first by itself, since nearly every call has no other, and so allocates nothing.
type capSlots struct {
	first capSlot
	more  []capSlot
}

// shift moves the slots that follow an edit.
func (s *capSlots) shift(edited span, by int64) {
	move := func(slot *capSlot) {
		if slot.at.start >= edited.end {
			slot.at = span{slot.at.start + by, slot.at.end + by}
		}
	}
	move(&s.first)
	for i := range s.more {
		move(&s.more[i])
	}
}

// WithOutputCap returns the body to send, with no answer allowed more than so many tokens, and every other byte as
// it was. On a route that takes no cap, it is Body itself.
func (c *Call) WithOutputCap(tokens int64) []byte {
	if c.Size.Uncappable || c.caps.first == (capSlot{}) {
		return c.Body
	}
	slots := append([]capSlot{c.caps.first}, c.caps.more...)
	slices.SortFunc(slots, func(a, b capSlot) int { return cmp.Compare(a.at.start, b.at.start) })
	var pieces [][]byte
	var copied int64
	for _, slot := range slots {
		if slot.limit < 0 || slot.limit > tokens {
			pieces = append(pieces, c.Body[copied:slot.at.start], slot.written(c.Body, tokens))
			copied = slot.at.end
		}
	}
	return slices.Concat(append(pieces, c.Body[copied:])...)
}

// written returns what takes the slot's place in a body.
func (s capSlot) written(body []byte, tokens int64) []byte {
	value := strconv.AppendInt(nil, tokens, 10)
	if s.field.inner != "" {
		value = fmt.Appendf(nil, "{%q:%s}", s.field.inner, value)
	}
	switch {
	case s.at.start < s.at.end:
		return value
	case bytes.HasSuffix(bytes.TrimRight(body[:s.at.start], whitespace), []byte("{")):
		return fmt.Appendf(nil, "%q:%s", s.field.name, value)
	}
	return fmt.Appendf(nil, ",%q:%s", s.field.name, value)
}

// noteCap takes the largest of a call's caps, since it is not known which a server heeds.
func (r *reader) noteCap(slot capSlot) {
	r.Size.OutputCap = max(r.Size.OutputCap, slot.limit)
	r.uncapped = r.uncapped || slot.limit < 0
	switch {
	case r.caps.first == capSlot{}:
		r.caps.first = slot
	case len(r.caps.more)+1 == maxCaps:
		r.refuse("makes more than %d limits on output in one call", maxCaps)
	default:
		r.caps.more = append(r.caps.more, slot)
	}
}

// settleCap is for when the whole body has been read.
func (r *reader) settleCap() {
	if r.uncapped || r.Size.Uncappable {
		r.Size.OutputCap = 0
	} else if r.Size.OutputCap == 0 && r.caps.first != (capSlot{}) {
		r.Size.NoOutput = true
	}
}

// extraCap reads a cap that can raise the call's, but cannot stand in for it.
func extraCap(r *reader) {
	if r.peek() == 'n' {
		r.value()
		return
	}
	var slot capSlot
	slot.at = r.spanOf(func(r *reader) { slot.limit = r.signedCount() })
	r.noteCap(slot)
}

// ownCap reads the cap that [reader.needsCap] names.
func ownCap(r *reader) { r.capOrNull(&r.part.nullCap) }

func (r *reader) capOrNull(null *span) {
	if r.peek() == 'n' {
		*null = r.spanOf(skip)
	} else {
		r.part.capped = true
		extraCap(r)
	}
}

// needsCap is for the end of an object that leaves the output unbounded unless it has a cap.
func (r *reader) needsCap(read part, field capField) {
	if !read.capped {
		brace := r.decoder.InputOffset() - 1
		r.noteCap(capSlot{at: cmp.Or(read.nullCap, span{brace, brace}), limit: -1, field: field})
	}
}

// capped is object for one that has its cap in the member with this name.
func capped(name string, members fields) rule {
	return objectThen(members.with(fields{name: ownCap}), func(r *reader, read part) {
		r.needsCap(read, capField{name: name})
	}, oneSpelling)
}

// thinkingBudget passes over a word, which some servers take in place of a number.
func thinkingBudget(r *reader) {
	if r.peek() == '0' {
		r.Size.ThinkingBudget = max(r.Size.ThinkingBudget, r.count())
	} else {
		r.value()
	}
}

var thinking = object(fields{"budget_tokens": thinkingBudget})
