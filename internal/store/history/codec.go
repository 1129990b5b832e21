package history

import (
	"bytes"
	"encoding/hex"
	"strconv"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/google/uuid"

	"keyledger/domain"
	"keyledger/internal/store/eventlog"
)

// Every request writes an envelope and every projector reads it, and reflection made that a fifth of the
// server's work. So its fields are spelt out here. The tests hold both directions to the struct's tags.

var sortedMaps = json.Deterministic(true)

func (e *Envelope) marshal() ([]byte, error) {
	data, err := json.Marshal(e.Data, sortedMaps)
	text := make([]byte, 0, 240+len(e.Actor)+len(e.Idempotency.Key)+2*len(e.Idempotency.Input)+len(data))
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
	return append(append(append(text, `,"data":`...), data...), '}'), err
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
		r.skip(`,"version":`) && r.digit(&e.Version)
	if !same {
		return false
	}
	at := r.text(`,"at":"`)
	if e.At.UnmarshalText(at) != nil || !bytes.Equal(at, e.At.UTC().AppendFormat(scratch[:0], time.RFC3339Nano)) {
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
	return closed && bytes.HasPrefix(data, []byte("{")) && json.Unmarshal(data, e.Data) == nil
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

// text returns what lies between a literal, which ends in a quote, and the next quote.
func (r *plainReader) text(before string) (value []byte) {
	if r.skip(before) {
		for i, c := range r.rest {
			if c == '"' {
				value, r.rest = r.rest[:i], r.rest[i+1:]
				return value
			} else if c < ' ' || c > '~' || c == '\\' {
				break
			}
		}
	}
	r.ok = false
	return nil
}
