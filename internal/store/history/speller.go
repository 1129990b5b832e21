package history

import (
	"bytes"
	"strconv"
	"time"

	"keyledger/domain"
)

// speller writes a JSON object's members or reads them, so that one list of fields serves both ways. It
// knows only the plainest spelling of each value. At any other it fails, and the general codec takes over.
type speller struct {
	// in has what is left to read, and its ok is false once either way has failed.
	in      plainReader
	out     []byte
	writing bool
	// first means that the innermost object has no member yet.
	first bool
}

func (s *speller) need(condition bool) { s.in.ok = s.in.ok && condition }

func (s *speller) literal(text string) {
	if s.writing {
		s.out = append(s.out, text...)
	} else {
		s.need(s.in.skip(text))
	}
}

func (s *speller) open() {
	s.literal("{")
	s.first = true
}

func (s *speller) close() {
	s.literal("}")
	s.first = false
}

// member passes a name, and reports whether its value is to follow: in writing if it is present, and in
// reading if it is next. The name is given with its punctuation: `,"name":`.
func (s *speller) member(name string, present bool) bool {
	if s.first {
		name = name[1:]
	}
	if !s.writing {
		present = s.in.skip(name)
	} else if present {
		s.out = append(s.out, name...)
	}
	s.first = s.first && !present
	return present
}

// pointee is member for a pointer that is left out when nil. It returns nil if no value follows.
func pointee[T any](s *speller, name string, pointer **T) *T {
	if s.member(name, *pointer != nil) && *pointer == nil {
		*pointer = new(T)
	}
	return *pointer
}

// presence says whether a member is written when its value is zero.
type presence bool

const always, omitZero presence = true, false

func spellText[S ~string](s *speller, name string, value *S, written presence) {
	switch {
	case !s.member(name, written == always || *value != ""):
	case s.writing:
		for i := range len(*value) {
			s.need(plainInString((*value)[i]))
		}
		s.out = append(append(append(s.out, '"'), *value...), '"')
	default:
		*value = S(s.in.text(`"`))
	}
}

// count is for a number that is left out when zero.
func (s *speller) count(name string, value *int64) {
	switch {
	case !s.member(name, *value != 0):
	case s.writing:
		s.out = strconv.AppendInt(s.out, *value, 10)
	default:
		digits := s.in.rest[:max(bytes.IndexAny(s.in.rest, ",}"), 0)]
		var err error
		*value, err = strconv.ParseInt(string(digits), 10, 64)
		s.need(err == nil && digits[0] >= '1')
		s.in.rest = s.in.rest[len(digits):]
	}
}

// flag is for a truth that is left out when false.
func (s *speller) flag(name string, value *bool) {
	if s.member(name, *value) {
		if s.literal("true"); !s.writing {
			*value = true
		}
	}
}

// money passes the value alone, and nothing for nil.
func (s *speller) money(value *domain.Money) {
	switch {
	case value == nil:
	case s.writing:
		s.out = append(append(append(s.out, '"'), value.String()...), '"')
	default:
		var err error
		*value, err = domain.ParseMoney(string(s.in.text(`"`)))
		s.need(err == nil)
	}
}

func (s *speller) time(name string, value *time.Time) {
	switch {
	case !s.member(name, true):
	case s.writing:
		var err error
		s.out, err = value.AppendText(append(s.out, '"'))
		s.need(err == nil && value.Location() == time.UTC)
		s.literal(`"`)
	default:
		s.need(s.in.time(`"`, value))
	}
}
