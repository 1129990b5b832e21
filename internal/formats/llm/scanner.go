package llm

import (
	"bytes"
	"slices"
)

const (
	// maxKept is more than the largest usage object, with all of its iterations.
	maxKept, usualKept = 256 << 10, 256
	// maxPlaces is deeper than any place lies, and maxName longer than any has.
	maxPlaces, maxName = 12, 24
)

// scanner finds the places in JSON that arrives in pieces of any size, in constant memory. It checks nothing:
// what is not JSON has no places.
type scanner struct {
	tally *tally
	root  *place
	nesting

	inString, inName, escaped bool
	name                      [maxName]byte
	nameLength                int

	// inside is the role of the value that is being kept or measured, which began at the depth insideFrom.
	inside     role
	insideFrom int
	kept       []byte
	// closed means that an object or an array at the top has ended.
	closed bool
}

// nesting is where a scanner is, when it is outside any string or value that matters.
type nesting struct {
	// open has the containers that have a place, and unplaced counts those inside the innermost of them.
	open             [maxPlaces]container
	placed, unplaced int
	// next is the place of the value that is coming, or nil.
	next *place
}

type container struct {
	place *place
	array bool
	// wantsName means that an object's next string is a name.
	wantsName bool
}

func (s *scanner) reset() {
	s.placed, s.unplaced, s.next = 0, 0, s.root
	s.inString, s.inName, s.escaped, s.inside, s.closed = false, false, false, none, false
}

// midway reports whether a value has begun and not ended.
func (s *scanner) midway() bool { return s.placed+s.unplaced > 0 }

// scan reads on, up to the end of the value at the top, and returns how many bytes that was.
func (s *scanner) scan(text []byte) (read int) {
	for read < len(text) && !s.closed {
		if s.inString {
			read += s.scanString(text[read:])
			continue
		}
		c := text[read]
		read++
		switch c {
		case ' ', '\t', '\r', '\n':
			continue
		case '"':
			s.openString()
		case '{', '[':
			s.openContainer(c == '[')
		case ',':
			s.comma()
		case 'n': // Of null, which is as good as nothing.
			s.next = nil
		}
		if s.inside.kept() {
			s.keep(text[read-1 : read])
		}
		if c == '}' || c == ']' {
			s.closeContainer()
		}
	}
	return read
}

func (s *scanner) comma() {
	if s.unplaced > 0 || s.placed == 0 {
		return
	}
	if top := &s.open[s.placed-1]; top.array {
		s.next = top.place
	} else {
		s.next, top.wantsName = nil, true
	}
}

func (s *scanner) openString() {
	s.inString, s.inName = true, s.unplaced == 0 && s.placed > 0 && s.open[s.placed-1].wantsName
	if s.nameLength = 0; !s.inName {
		s.begin()
	}
}

// begin notes the start of a value, and returns its place.
func (s *scanner) begin() *place {
	here := s.next
	switch s.next = nil; {
	case here == nil || here.role == none:
	case here.role.kept() || here.role == output:
		s.inside, s.insideFrom, s.kept = here.role, s.placed+s.unplaced, slices.Grow(s.kept[:0], usualKept)
	case here.role != finish || !s.inString:
		s.tally.found(here.role, nil)
	default: // Some servers write an empty reason in every chunk.
		s.inside, s.insideFrom = finish, s.placed
	}
	return here
}

func (s *scanner) openContainer(array bool) {
	here := s.next
	if !array || here == nil || here.role == output {
		here = s.begin()
	}
	if here == nil || s.inside != none || (!array && here.inside == nil) || s.placed == maxPlaces {
		s.unplaced++
		s.next = nil
		return
	}
	s.open[s.placed] = container{here, array, !array}
	s.placed++
}

func (s *scanner) closeContainer() {
	if s.unplaced > 0 {
		s.unplaced--
	} else if s.placed > 0 {
		s.placed--
	}
	s.next, s.closed = nil, !s.midway()
	s.end()
}

// end notes the end of a value.
func (s *scanner) end() {
	if s.inside == none || s.placed+s.unplaced != s.insideFrom {
		return
	}
	if s.inside.kept() && len(s.kept) <= maxKept {
		s.tally.found(s.inside, s.kept)
	}
	s.inside = none
}

// scanString reads up to the end of a string, or of the text.
func (s *scanner) scanString(text []byte) (read int) {
	length := s.stringEnd(text)
	read = min(length+1, len(text))
	switch {
	case s.inName:
		copy(s.name[min(s.nameLength, maxName):], text[:length])
		s.nameLength += length
	case s.inside == output:
		s.tally.outputBytes += int64(length)
	case s.inside == finish && length > 0:
		s.tally.found(finish, nil)
	case s.inside.kept():
		s.keep(text[:read])
	}
	if s.inString = length == len(text); s.inString {
		return read
	}
	if !s.inName {
		s.end()
		return read
	}
	top := &s.open[s.placed-1]
	if top.wantsName, s.next = false, nil; s.nameLength <= maxName {
		s.next = top.place.named(s.name[:s.nameLength])
	}
	return read
}

// stringEnd returns where the closing quote is, or the length of the text.
func (s *scanner) stringEnd(text []byte) int {
	for from := 0; ; {
		quote := len(text)
		if found := bytes.IndexByte(text[from:], '"'); found >= 0 {
			quote = from + found
		}
		// An odd run of backslashes escapes what follows it.
		run := quote
		for run > from && text[run-1] == '\\' {
			run--
		}
		s.escaped = ((quote-run)%2 == 1) != (run == from && s.escaped)
		if quote == len(text) || !s.escaped {
			return quote
		}
		from, s.escaped = quote+1, false
	}
}

func (s *scanner) keep(text []byte) {
	s.kept = append(s.kept, text[:min(len(text), maxKept+1-len(s.kept))]...)
}
