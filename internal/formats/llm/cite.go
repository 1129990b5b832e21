package llm

import (
	"keyledger/domain"
	"keyledger/domain/price"
	"keyledger/domain/upstream"
)

// The ids that a provider gives in one reply, and takes in a later call.

const (
	// maxCited is for one call, and maxGiven for one reply.
	maxCited, maxGiven = 10_000, 1000
	maxID              = 2 << 10
)

type citedID struct{ id, field string }

// CitedIDs returns the ids that the call names. If there are any, it must not be sent until [Call.Resolve] agrees.
func (c *Call) CitedIDs() []string {
	ids := make([]string, len(c.cited))
	for i, cited := range c.cited {
		ids[i] = cited.id
	}
	return ids
}

// Resolve is given those of the cited ids that are the caller's own, and adds them to the call's size. Any other
// is a stored object.
func (c *Call) Resolve(own map[string]price.EarlierCall, at *upstream.Upstream) error {
	var calls []price.EarlierCall
	for _, cited := range c.cited {
		if call, found := own[cited.id]; found {
			calls = append(calls, call)
		} else if !at.AllowStoredObjects {
			return domain.InvalidField(cited.field,
				"names an object that is stored at the provider, and that this account was not given in the last 30 days")
		}
	}
	// The size of another's id is not known, and one that is repeated may be read as often.
	c.Size.Hidden = c.Size.Hidden || len(own) < len(c.cited)
	c.HidesLater = c.Size.Cite(calls) || len(calls) < len(c.cited) || c.HidesLater
	c.cited = nil
	return nil
}

// cite takes an id as it is written in the body.
func (r *reader) cite(quoted []byte) {
	id := unquoted(quoted)
	switch {
	case len(id) == 0 || len(id) > maxID:
		r.namesStored()
	case len(r.cited) == maxCited:
		r.refuse("makes more than %d stored objects in one call", maxCited)
	default:
		r.cited = append(r.cited, citedID{string(id), nameAt(r.decoder.StackPointer())})
	}
}

// earlierReply reads the id of a reply, whose tokens are known.
func earlierReply(r *reader) {
	if value := r.value(); !empty(value) {
		r.cite(value)
	}
}

// earlierObject reads the id of something that a reply has made, and whose size is not known.
func earlierObject(r *reader) {
	if value := r.value(); !empty(value) {
		r.cite(value)
		r.Size.Hidden = true
	}
}

// noteID is given an id in a reply.
func (t *tally) noteID(id []byte) {
	if len(id) == 0 || len(id) > maxID || len(t.ids) == maxGiven {
		return
	}
	if t.ids == nil {
		t.ids = map[string]struct{}{}
	}
	t.ids[string(id)] = struct{}{}
}
