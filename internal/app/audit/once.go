package audit

// unique is a kind of name that may be used only once.
type unique uint32

const (
	idempotencyKey unique = iota
	orderNumber
	holdID
)

func (u unique) String() string { return [...]string{"idempotency key", "order number", "hold id"}[u] }

// use is one event's use of a name.
type use struct {
	kind     unique
	stream   uint32
	revision int64
}

// onceSet finds names that are used twice. To keep notes small, a name's kind is in the high half of the stream's number.
type onceSet struct{ *spill }

func newOnceSet() *onceSet { return &onceSet{newSpill(0)} }

func (s *onceSet) add(kind unique, scope, name string, stream uint32, revision int64) {
	type key struct {
		kind        unique
		scope, name string
	}
	id := fingerprintOf(s.spill, key{kind, scope, name})
	s.keep(note{id[0], id[1], uint64(kind)<<32 | uint64(stream), uint64(revision)})
}

// repeats calls found for each use of a name but its first.
func (s *onceSet) repeats(found func(first, again use)) error {
	useOf := func(n note) use { return use{unique(n[2] >> 32), n.stream(), n.revision()} }
	return s.eachName(func(notes []note) {
		for _, again := range notes[1:] {
			found(useOf(notes[0]), useOf(again))
		}
	})
}
