package llm

import "bytes"

const (
	// maxHidden is larger than any chunk that has only a usage. An event that grows past it is passed on.
	maxHidden = 16 << 10
	// maxHeld is how much of comments and blank lines may wait behind what could be the last event.
	maxHeld = 1 << 10

	dataField, doneMark = "data:", "[DONE]"
)

type framing int

const (
	undecided framing = iota
	// document is one JSON value: a plain reply, or an array that arrives in pieces.
	document
	events
	// over means that the call has been booked, and whatever else comes is passed on.
	over
)

// Meter reads a reply as it passes, and holds back its very end until the call has been booked. What it
// passes on and what it reports do not depend on how the reply is cut into pieces, and its memory does not
// depend on the reply's size.
type Meter struct {
	tally   tally
	scanner scanner
	framing framing
	hide    bool

	// held is the end of the last event that was passed on, where that may be the reply's last.
	held  []byte
	ended bool

	line line
	// pending is the event so far while it may still be hidden, and passing means that it will not be.
	pending []byte
	passing bool
	// inEvent means that the event has a field, and afterCR that the last line ended in a carriage return.
	inEvent, afterCR bool
	// lastEnd is what became of the end of the last line, since a line feed may still belong to it.
	lastEnd destination
}

// Meter returns a meter for the reply to a call.
func (e *Endpoint) Meter(call *Call) *Meter {
	m := &Meter{tally: tally{stores: call.stores, format: e.reply, asked: &call.Size}, hide: call.HideUsage, passing: !call.HideUsage}
	m.scanner.tally, m.scanner.root, m.scanner.next = &m.tally, e.reply.root, e.reply.root
	return m
}

// Pass reads the next piece of the reply, and appends to out what can be sent now.
func (m *Meter) Pass(out, piece []byte) []byte {
	if m.framing == undecided {
		// A byte order mark is no part of either framing.
		start := len(piece) - len(trimLeft(piece, " \t\r\n\xef\xbb\xbf"))
		if out, piece = append(out, piece[:start]...), piece[start:]; len(piece) == 0 {
			return out
		}
		if m.framing = events; piece[0] == '{' || piece[0] == '[' {
			m.framing = document
		}
	}
	switch {
	case m.framing == over:
		return append(out, piece...)
	case m.ended:
	case m.framing == document:
		out, piece = m.passDocument(out, piece)
	default:
		out, piece = m.passEvents(out, piece)
	}
	m.held = append(m.held, piece...)
	return out
}

func trimLeft(text []byte, set string) []byte {
	for len(text) > 0 && bytes.IndexByte([]byte(set), text[0]) >= 0 {
		text = text[1:]
	}
	return text
}

func (m *Meter) passDocument(out, piece []byte) (_, rest []byte) {
	read := m.scanner.scan(piece)
	if m.ended = m.scanner.closed; m.ended {
		read-- // The closing bracket waits.
		m.tally.endEvent(true)
	}
	return append(out, piece[:read]...), piece[read:]
}

// Ended reports whether the reply's last word has come. The call is then to be booked, and [Meter.Release] called.
func (m *Meter) Ended() bool { return m.ended }

// Report returns what the reply has said. No more of it is read afterwards.
func (m *Meter) Report() Report {
	if m.framing == events && !m.scanner.midway() {
		m.tally.endEvent(false) // A stream's last event may lack its blank line.
	}
	return m.tally.report()
}

// Midway reports whether the reply has stopped in the middle of a JSON value, and so cannot be whole.
func (m *Meter) Midway() bool { return m.framing != over && !m.ended && m.scanner.midway() }

// Release appends to out all that was held back.
func (m *Meter) Release(out []byte) []byte {
	out = append(append(out, m.held...), m.pending...)
	m.framing, m.held, m.pending = over, nil, nil
	return out
}
