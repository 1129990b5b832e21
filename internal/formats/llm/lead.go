package llm

import "bytes"

const maxLead = 512

// lead is how an event began, up to its first output, and what reading that came to. Most events of a stream
// begin as the one before did, and that is most of their length.
type lead struct {
	text    []byte
	nesting nesting
	event   event
	// renamings is the tally's. Skipping the text leaves the model and the tier alone, so they must not have changed.
	renamings int
}

// learnLead is given all that has been read of an event.
func (s *scanner) learnLead(text []byte) {
	// Each usage object counts, even one that is repeated.
	if len(text) <= maxLead && !s.tally.event.hasUsage {
		s.lead = lead{append(s.lead.text[:0], text...), s.nesting, s.tally.event, s.tally.renamings}
	}
}

// skipLead is given the start of an event, and returns how much of it has been read.
func (s *scanner) skipLead(text []byte) int {
	l := &s.lead
	if len(l.text) == 0 || l.renamings != s.tally.renamings || !bytes.HasPrefix(text, l.text) {
		return 0
	}
	s.nesting, s.tally.event = l.nesting, l.event
	return len(l.text)
}
