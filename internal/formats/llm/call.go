package llm

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"strings"
	"sync"

	"github.com/go-json-experiment/json/jsontext"

	"keyledger/domain"
	"keyledger/domain/price"
	"keyledger/domain/upstream"
	"keyledger/internal/formats/strictjson"
)

// Call is what a request's body says.
type Call struct {
	Model  string
	Stream bool
	Size   price.CallSize
	// Body is what to send on.
	Body []byte
	// HideUsage means that the stream has been made to report a usage that its caller did not ask for.
	HideUsage bool
	// HostedTool is one that the call uses, and whose fees cannot be counted.
	HostedTool string
	// HidesLater means that a later call that cites this one may read more than this one's tokens.
	HidesLater bool

	caps  capSlots
	cited []citedID
	// stores means that the provider keeps the reply, for later calls to cite.
	stores bool
}

// reader goes once through a body. Its first error ends all reading.
type reader struct {
	Call
	decoder  jsontext.Decoder
	source   bytes.Buffer
	upstream *upstream.Upstream
	err      error

	// part is what the object that is being read has said so far.
	part part
	// unread has the hashes of the names at the top that have no rule.
	unread map[uint64]struct{}
	// uncapped means that some answer has no cap, or one that a server may take for none.
	uncapped bool
	// options is where stream_options lies in the body, and includeUsage where that field of it does.
	options, includeUsage span
	asksForUsage          bool
}

type span struct{ start, end int64 }

// maxPooledNames keeps one odd body from leaving a large map for every later call to clear.
const maxPooledNames = 64

var readers = sync.Pool{New: func() any { return &reader{unread: map[uint64]struct{}{}} }}

// Read reads a call's body, and refuses one that the upstream could read differently or that cannot be metered.
func (e *Endpoint) Read(body []byte, upstream *upstream.Upstream) (Call, error) {
	r := readers.Get().(*reader)
	defer r.recycle()
	r.Call, r.upstream, r.source = Call{Model: e.Model, Stream: e.stream, Size: e.base, Body: body, stores: e.stores}, upstream, *bytes.NewBuffer(body)
	r.Size.TextBytes = int64(len(body))
	// Clients cut text in the middle of a surrogate pair, and it is for the provider to mind that.
	// Repeated names are left to [reader.member], since a tool's own words may have them.
	r.decoder.Reset(&r.source, jsontext.AllowInvalidUTF8(true), jsontext.AllowDuplicateNames(true))
	if r.peek() != '{' {
		return Call{}, domain.InvalidField("the body", "must be a JSON object")
	}
	e.body(r)
	end := r.decoder.InputOffset()
	if r.err != nil {
		return Call{}, r.err
	} else if _, err := r.decoder.ReadToken(); !errors.Is(err, io.EOF) {
		return Call{}, domain.InvalidField("the body", "must have nothing after its JSON object")
	}
	if err := domain.CheckName("model", r.Model); err != nil {
		return Call{}, err
	}
	if searchesUnasked(r.Model) {
		r.Size.Hidden, r.Size.OpenSearches = true, true
	}
	r.settleCap()
	// OpenRouter searches the web for a model whose name ends so.
	r.Size.Hidden = r.Size.Hidden || strings.HasSuffix(r.Model, ":online")
	if e.usageOnRequest && r.Stream && !r.asksForUsage && !upstream.OmitStreamOptions {
		r.Body, r.HideUsage = r.askingForUsage(end), true
	}
	return r.Call, nil
}

func (r *reader) recycle() {
	r.source = bytes.Buffer{}
	r.decoder.Reset(&r.source)
	r.Call, r.upstream, r.err, r.part = Call{}, nil, nil, part{}
	r.uncapped, r.options, r.includeUsage, r.asksForUsage = false, span{}, span{}, false
	if len(r.unread) <= maxPooledNames {
		clear(r.unread)
		readers.Put(r)
	}
}

// askingForUsage returns the body with stream_options.include_usage set, and every other byte as it was.
func (r *reader) askingForUsage(end int64) []byte {
	replace := func(at span, text string) []byte {
		r.caps.shift(at, int64(len(text))-(at.end-at.start))
		return slices.Concat(r.Body[:at.start], []byte(text), r.Body[at.end:])
	}
	options := r.Body[r.options.start:r.options.end]
	switch {
	case len(options) == 0:
		return replace(span{end - 1, end - 1}, `,"stream_options":{"include_usage":true}`)
	case r.includeUsage != span{}:
		return replace(r.includeUsage, "true")
	case bytes.ContainsRune(options, '"'):
		return replace(span{r.options.end - 1, r.options.end - 1}, `,"include_usage":true`)
	}
	return replace(r.options, `{"include_usage":true}`)
}

func (r *reader) peek() jsontext.Kind {
	if r.err != nil {
		return 0
	}
	return r.decoder.PeekKind()
}

// value returns the next value as it is written, until the next read.
func (r *reader) value() jsontext.Value {
	if r.err != nil {
		return nil
	}
	value, err := r.decoder.ReadValue()
	r.check(err)
	return value
}

// bracket passes over the start or the end of an object or an array.
func (r *reader) bracket() {
	if r.err == nil {
		_, err := r.decoder.ReadToken()
		r.check(err)
	}
}

func (r *reader) check(err error) {
	if err == nil {
		return
	}
	r.err = domain.InvalidField("the body", "is not valid JSON")
	if syntax, ok := errors.AsType[*jsontext.SyntacticError](err); ok {
		r.err = domain.InvalidField("the body", "is not valid JSON, at byte %d", syntax.ByteOffset)
	}
}

// refuse blames the name or the value that was read last.
func (r *reader) refuse(problem string, args ...any) {
	if r.err == nil {
		r.err = domain.InvalidField(nameAt(r.decoder.StackPointer()), problem, args...)
	}
}

func nameAt(pointer jsontext.Pointer) string {
	return strictjson.Shorten(strings.Join(slices.Collect(pointer.Tokens()), "."))
}
