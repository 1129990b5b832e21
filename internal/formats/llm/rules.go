package llm

import (
	"bytes"
	"hash/maphash"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/go-json-experiment/json/jsontext"

	"keyledger/domain"
	"keyledger/domain/price"
	"keyledger/internal/formats/strictjson"
)

// rule reads one value of a body. Whatever has no rule is passed over, and so are a tool's own words.
type rule func(*reader)

// fields are the rules for an object's members, by name.
type fields map[string]rule

// anyOther stands, in fields, for each name that has no rule of its own. Its rule finds the name in [part.kind].
const anyOther = "*"

func (f fields) with(more fields) fields {
	all := maps.Clone(f)
	maps.Copy(all, more)
	return all
}

func oneSpelling(name string) []string { return []string{name} }

// object reads an object, or each one in an array, and passes over anything else.
func object(members fields) rule { return objectThen(members, nil, oneSpelling) }

// objectThen is object for members that have several spellings, and calls done with what each object has said.
// By then [reader.part] is that of the object around it again.
func objectThen(members fields, done func(*reader, part), spellings func(string) []string) rule {
	var known []member
	other := members[anyOther]
	for name, read := range members {
		if name == anyOther {
			continue
		}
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
			r.member(known, other, &seen)
		}
		r.bracket()
		inner := r.part
		r.part = outer
		if done != nil && r.err == nil {
			done(r, inner)
		}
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
	return objectThen(members, done, oneSpelling)
}

// part is what has been noted of one object.
type part struct {
	kind           string
	hasID, hasRole bool
	// id is where an item's lies in the body.
	id span
	// encrypted means that reasoning brings its own content, and is not looked up by its id.
	encrypted bool
	// dataBytes is the size of what may be a file, and uses the most times that a tool may run.
	dataBytes, uses int64
	medium          medium
	searchSize      price.SearchSize
	// links counts the sources that are a URL.
	links int64
	// atClient means that a tool says that its client runs it, and off that it is not to be used.
	atClient, off bool
	// capped means that it has a cap on the output. If it has null in place of one, nullCap is where.
	capped  bool
	nullCap span
	// nullFormerCap is the same for the older of a chat's two.
	nullFormerCap span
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
func (r *reader) member(known []member, other rule, seen *uint64) {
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
			r.null(m)
		} else {
			m.read(r)
		}
		return
	}
	if other != nil {
		r.part.kind = strictjson.Shorten(string(name))
		other(r)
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

// null passes over a member that is as good as absent, but for those that may have to be replaced.
func (r *reader) null(m member) {
	switch string(m.name) {
	case "stream_options":
		r.options = r.spanOf(skip)
	case "include_usage":
		r.includeUsage = r.spanOf(skip)
	case "max_tokens", "max_completion_tokens", "max_output_tokens", "maxOutputTokens", "generationConfig", "generation_config":
		m.read(r)
	default:
		r.value()
	}
}

const whitespace = " \t\r\n"

// spanOf reads a value, and returns where it lies in the body.
func (r *reader) spanOf(read rule) span {
	start := r.decoder.InputOffset()
	read(r)
	end := r.decoder.InputOffset()
	return span{end - int64(len(bytes.TrimLeft(r.Body[start:end], ":"+whitespace))), end}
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

// stringOr reads a string with one rule, and anything else with the other.
func stringOr(text, other rule) rule {
	return func(r *reader) {
		if r.peek() == '"' {
			text(r)
		} else {
			other(r)
		}
	}
}

func empty(value jsontext.Value) bool {
	return string(value) == `""` || string(value) == "[]" || string(value) == "{}"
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

// count reads a number, rounded up, and takes a negative one for zero.
func (r *reader) count() int64 { return max(r.signedCount(), 0) }

// signedCount is count, but returns -1 for a negative number.
func (r *reader) signedCount() int64 {
	number, err := strconv.ParseFloat(string(r.value()), 64)
	if err != nil {
		r.refuse("must be a number")
	} else if number < 0 {
		return -1
	}
	return int64(math.Ceil(min(number, domain.MaxCount)))
}
