package llm

import (
	"bytes"
	"hash/maphash"
	"math"
	"slices"
	"strconv"

	"github.com/go-json-experiment/json/jsontext"

	"keyledger/domain"
)

// rule reads one value of a body. Whatever has no rule is passed over, and so are a tool's own words.
type rule func(*reader)

// fields are the rules for an object's members, by name.
type fields map[string]rule

// object reads an object, or each one in an array, and passes over anything else.
func object(members fields) rule {
	return objectThen(members, nil, func(name string) []string { return []string{name} })
}

// objectThen is object for members that have several spellings, and calls done with what each object has said.
func objectThen(members fields, done func(*reader, part), spellings func(string) []string) rule {
	var known []member
	for name, read := range members {
		bit := uint64(1) << len(known)
		for _, spelling := range spellings(name) {
			known = append(known, member{[]byte(spelling), bit, read})
		}
	}
	return each(func(r *reader) {
		if r.peek() != '{' {
			r.value()
			return
		}
		outer, seen := r.part, uint64(0)
		r.part = part{}
		for r.bracket(); r.err == nil && r.peek() != '}'; {
			r.member(known, &seen)
		}
		if r.bracket(); done != nil && r.err == nil {
			done(r, r.part)
		}
		r.part = outer
	})
}

// typed is object for one whose meaning depends on members that may come in any order.
func typed(members fields, done func(*reader, part)) rule {
	members["type"] = func(r *reader) {
		if r.peek() == '"' {
			r.part.kind = r.text()
		} else {
			r.value()
		}
	}
	return objectThen(members, done, func(name string) []string { return []string{name} })
}

// part is what has been noted of one object.
type part struct {
	kind           string
	hasID, hasRole bool
	// With these, reasoning and a generated image bring their own content, and are not looked up by their id.
	encrypted, hasResult bool
	// dataBytes is the size of what may be a file, and uses the most times that a tool may run.
	dataBytes, uses int64
	// textual means that the file states a media type that may be read as text.
	textual bool
}

type member struct {
	name []byte
	// bit is the same for each spelling of a name.
	bit  uint64
	read rule
}

// maxUnread is far more than any API has. With no bound, the names of one body could take three times its size.
const maxUnread = 1000

var nameSeed = maphash.MakeSeed()

// member reads one. It refuses a repeat of a name that has a rule, or that is at the top of the body.
func (r *reader) member(known []member, seen *uint64) {
	name := unquoted(r.value())
	for _, m := range known {
		switch {
		case !bytes.EqualFold(name, m.name):
			continue
		case !bytes.Equal(name, m.name): // Some servers match names in any case, and others do not.
			r.refuse("must be spelt %s", m.name)
		case *seen&m.bit != 0:
			r.refuse("is given twice")
		}
		if *seen |= m.bit; r.peek() == 'n' {
			r.null(m.name)
		} else {
			m.read(r)
		}
		return
	}
	if r.decoder.StackDepth() == 1 {
		hash := maphash.Bytes(nameSeed, name)
		if _, repeated := r.unread[hash]; repeated {
			r.refuse("is given twice")
		} else if len(r.unread) == maxUnread {
			r.refuse("is one field too many: a body may have %d that the proxy does not know", maxUnread)
		}
		r.unread[hash] = struct{}{}
	}
	r.value()
}

// null passes over a member that is as good as absent, but for the two that may have to be replaced.
func (r *reader) null(name []byte) {
	switch at := r.spanOf(skip); {
	case string(name) == "stream_options":
		r.options = at
	case string(name) == "include_usage":
		r.includeUsage = at
	}
}

// spanOf reads a value, and returns where it lies in the body.
func (r *reader) spanOf(read rule) span {
	start := r.decoder.InputOffset()
	read(r)
	end := r.decoder.InputOffset()
	return span{end - int64(len(bytes.TrimLeft(r.Body[start:end], ": \t\r\n"))), end}
}

// each reads a value, or each item of an array. Providers take one item for a list of one, and some flatten
// lists of lists.
func each(read rule) rule {
	return func(r *reader) {
		for depth := 0; r.err == nil; {
			switch kind := r.peek(); {
			case kind == '[':
				r.bracket()
				depth++
			case kind == ']' && depth > 0:
				r.bracket()
				depth--
			default:
				read(r)
			}
			if depth == 0 {
				return
			}
		}
	}
}

// listed reads an array, and passes over anything else.
func listed(read rule) rule {
	return func(r *reader) {
		if r.peek() == '[' {
			read(r)
		} else {
			r.value()
		}
	}
}

func skip(r *reader) { r.value() }

func unquoted(quoted jsontext.Value) []byte {
	if len(quoted) < 2 || quoted[0] != '"' {
		return nil
	} else if !slices.Contains(quoted, '\\') {
		return quoted[1 : len(quoted)-1]
	}
	text, _ := jsontext.AppendUnquote(nil, quoted) // What is not UTF-8 is replaced.
	return text
}

// text reads a short string.
func (r *reader) text() string {
	value := r.value()
	if value.Kind() != '"' || len(value) > 16*domain.MaxName {
		r.refuse("must be a string of at most %d characters", domain.MaxName)
		return ""
	}
	return string(unquoted(value))
}

// flag reads true or false. A lenient server would take "true" or 1 for true.
func (r *reader) flag() bool {
	kind := r.value().Kind()
	if kind != 't' && kind != 'f' {
		r.refuse("must be true or false")
	}
	return kind == 't'
}

// count reads a number, rounded up.
func (r *reader) count() int64 {
	number, err := strconv.ParseFloat(string(r.value()), 64)
	if err != nil {
		r.refuse("must be a number")
	}
	return int64(math.Ceil(min(max(number, 0), domain.MaxCount)))
}
