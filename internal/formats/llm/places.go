package llm

import "maps"

// role is what a value in a reply means.
type role uint8

const (
	none role = iota

	// These are kept, and read when they are whole.
	usage
	// choiceUsage is where Kimi puts it.
	choiceUsage
	// stopReason ends an answer in a reply that has a last event.
	stopReason
	stopCategory
	handoverCategory
	searchQuery
	imageQuery
	modelName
	tierName
	eventType
	// A replyID is that of a reply or of an item in it, which only a stored reply keeps. An objectID always lasts.
	replyID
	objectID
	itemType
	actionType
	streamedItemType
	streamedActionType

	// These count by being there, and not null. In an array, each item counts.
	choice
	// finish ends an answer, and perhaps the reply.
	finish
	failure
	vectors
	citation
	handover

	// output has all the strings inside it measured.
	output
)

func (r role) kept() bool { return usage <= r && r <= streamedActionType }

// place is a spot in a reply's JSON that matters. An array's items are at the array's own place.
type place struct {
	role role
	// inside is searched for every name in every chunk, and for so few a list is quicker than a map.
	inside []namedPlace
}

type namedPlace struct {
	name string
	*place
}

func (p *place) named(name []byte) *place {
	for _, known := range p.inside {
		if known.name == string(name) {
			return known.place
		}
	}
	return nil
}

type places map[string]*place

func at(r role) *place { return &place{role: r} }

func within(inside places) *place { return at(none).holding(inside) }

func (p *place) holding(inside places) *place {
	for name, each := range inside {
		p.inside = append(p.inside, namedPlace{name, each})
	}
	return p
}

func (p places) with(more places) places {
	maps.Copy(p, more)
	return p
}

// replyFormat is where one API's replies, plain or streamed, say what they used.
type replyFormat struct {
	// usage names the format of the usage object.
	usage string
	root  *place
	// lastEvents are the types of event after which a stream has no more.
	lastEvents []string
	// runningTotals means that a usage object overwrites the one before it field by field.
	runningTotals bool
}
