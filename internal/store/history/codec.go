package history

import (
	"bytes"
	"cmp"
	"encoding/hex"
	"strconv"
	"sync"
	"time"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/google/uuid"

	"keyledger/domain"
	"keyledger/internal/store/eventlog"
)

// Every request writes an envelope and every projector reads it, and reflection made that a fifth of the
// server's work. So its fields are spelt out here. The tests hold both directions to the struct's tags.

// scratches let an envelope be written before its size is known, and then kept in just that much memory.
var scratches = sync.Pool{New: func() any { return new([1024]byte) }}

func (e *Envelope) marshal() (_ []byte, err error) {
	scratch := scratches.Get().(*[1024]byte)
	defer scratches.Put(scratch)
	text := scratch[:0]
	quote := func(before, value string) {
		var invalid error
		if text, invalid = jsontext.AppendQuote(append(text, before...), value); invalid != nil {
			err = invalid
		}
	}
	text = appendID(append(text, `{"id":"`...), e.ID)
	quote(`","stream":`, e.Stream)
	text = strconv.AppendInt(append(text, `,"revision":`...), e.Revision, 10)
	quote(`,"type":`, e.Type)
	text = strconv.AppendInt(append(text, `,"version":`...), int64(e.Version), 10)
	text = e.At.AppendFormat(append(text, `,"at":"`...), time.RFC3339Nano)
	quote(`","day":`, string(e.Day))
	quote(`,"actor":`, string(e.Actor))
	if e.Idempotency != (Idempotency{}) {
		if quote(`,"idempotency":{"key":`, e.Idempotency.Key); e.Idempotency.Input != "" {
			quote(`,"input":`, e.Idempotency.Input)
		}
		text = append(text, '}')
	}
	text = strconv.AppendBool(append(text, `,"end":`...), e.End)
	text, dataErr := appendData(append(text, `,"data":`...), e.Data)
	return bytes.Clone(append(text, '}')), cmp.Or(err, dataErr)
}

func appendID(text []byte, id uuid.UUID) []byte {
	for _, part := range [...][]byte{id[:4], id[4:6], id[6:8], id[8:10]} {
		text = append(hex.AppendEncode(text, part), '-')
	}
	return hex.AppendEncode(text, id[10:])
}

// unmarshalPlain reads an envelope that is exactly as marshal writes it, in plain ASCII, and agrees with
// the record around it. It reports false for anything else, which is left to the general decoder.
func (e *Envelope) unmarshalPlain(stored *eventlog.Stored) bool {
	var scratch [36]byte
	r := plainReader{stored.Data, true}
	e.ID, e.Stream, e.Revision, e.Type = stored.ID, stored.Stream, stored.Revision, stored.Type
	same := bytes.Equal(r.text(`{"id":"`), appendID(scratch[:0], e.ID)) && string(r.text(`,"stream":"`)) == e.Stream &&
		r.skip(`,"revision":`) && r.skip(string(strconv.AppendInt(scratch[:0], e.Revision, 10))) && string(r.text(`,"type":"`)) == e.Type &&
		r.skip(`,"version":`) && r.digit(&e.Version) && r.time(`,"at":"`, &e.At)
	if !same {
		return false
	}
	e.Day, e.Actor = domain.Day(r.text(`,"day":"`)), domain.Actor(r.text(`,"actor":"`))
	if r.skip(`,"idempotency":{`) {
		if e.Idempotency.Key = string(r.text(`"key":"`)); !r.skip(`}`) {
			e.Idempotency.Input = string(r.text(`,"input":"`))
			r.ok = r.skip(`}`)
		}
	}
	if e.End = r.skip(`,"end":true,"data":`); !e.End && !r.skip(`,"end":false,"data":`) {
		return false
	}
	data, closed := bytes.CutSuffix(r.rest, []byte("}"))
	return closed && bytes.HasPrefix(data, []byte("{")) && readData(e.Type, data, &e.Data) == nil
}

// plainReader matches nothing more once it has failed.
type plainReader struct {
	rest []byte
	ok   bool
}

func (r *plainReader) skip(literal string) bool {
	found := r.ok && len(r.rest) >= len(literal) && string(r.rest[:len(literal)]) == literal
	if found {
		r.rest = r.rest[len(literal):]
	}
	return found
}

func (r *plainReader) digit(value *int) bool {
	found := r.ok && len(r.rest) > 0 && '0' <= r.rest[0] && r.rest[0] <= '9'
	if found {
		*value, r.rest = int(r.rest[0]-'0'), r.rest[1:]
	}
	return found
}

// time reads a time in UTC, which comes as text does.
func (r *plainReader) time(before string, value *time.Time) bool {
	var scratch [len(time.RFC3339Nano)]byte
	text := r.text(before)
	return value.UnmarshalText(text) == nil && bytes.Equal(text, value.UTC().AppendFormat(scratch[:0], time.RFC3339Nano))
}

// text returns what lies between a literal, which ends in a quote, and the next quote.
func (r *plainReader) text(before string) (value []byte) {
	if r.skip(before) {
		for i, c := range r.rest {
			if c == '"' {
				value, r.rest = r.rest[:i], r.rest[i+1:]
				return value
			} else if !plainInString(c) {
				break
			}
		}
	}
	r.ok = false
	return nil
}

func plainInString(c byte) bool { return ' ' <= c && c <= '~' && c != '"' && c != '\\' }
