package llm

import "bytes"

// line is what is known of the line of server-sent events that is being read.
type line struct {
	// length counts up to that of the field's name, and matched is how much of it spells dataField.
	length, matched int
	comment         bool
	// done is how much of doneMark the data spells, or -1.
	done int
}

// destination is where some bytes of a stream go.
type destination int

const (
	toClient destination = iota
	toHeld
	toPending
	toNobody
)

// passEvents returns the rest of the piece if the stream's last event ends inside it.
func (m *Meter) passEvents(out, piece []byte) (_, rest []byte) {
	// Looking for each kind of line end once, and not on every line, keeps a piece's time linear.
	cr, lf := -1, -1
	next := func(known *int, from int, c byte) int {
		if *known < from {
			if *known = from + bytes.IndexByte(piece[from:], c); *known < from {
				*known = len(piece)
			}
		}
		return *known
	}
	at := 0
	for at < len(piece) && !m.ended {
		end := min(next(&cr, at, '\r'), next(&lf, at, '\n'))
		switch {
		case end > at:
			out, m.afterCR = m.readLine(out, piece[at:end]), false
		case piece[at] == '\n' && m.afterCR:
			out, m.afterCR, end = m.send(out, piece[at:at+1], m.lastEnd), false, at+1
		default:
			out, m.afterCR, end = m.endLine(out, piece[at:at+1]), piece[at] == '\r', at+1
		}
		at = end
	}
	return out, piece[at:]
}

func (m *Meter) readLine(out, text []byte) []byte {
	l, value := &m.line, text
	if l.length == 0 {
		l.comment = text[0] == ':'
		m.inEvent = m.inEvent || !l.comment
	}
	for ; l.length < len(dataField) && len(value) > 0; l.length, value = l.length+1, value[1:] {
		if value[0] == dataField[l.length] {
			l.matched++
		}
	}
	if l.matched == len(dataField) {
		for i := 0; i < len(value) && 0 <= l.done && l.done < len(doneMark); i++ {
			if value[i] == doneMark[l.done] {
				l.done++
			} else if value[i] != ' ' || l.done > 0 {
				l.done = -1
			}
		}
		m.scanner.scan(value)
	}
	return m.send(out, text, m.destination())
}

func (m *Meter) destination() destination {
	switch {
	case m.inEvent && !m.passing:
		return toPending
	case len(m.held) > 0 && (!m.inEvent || m.line.length == 0 || m.line.comment):
		return toHeld
	}
	return toClient
}

func (m *Meter) endLine(out, end []byte) []byte {
	l, e := m.line, &m.tally.event
	m.line, e.last = line{}, e.last || l.done == len(doneMark)
	m.lastEnd = m.destination()
	hidden := !m.passing && m.tally.onlyUsage()
	// Some clients act on a line of data without waiting for the blank one, so both line ends are held.
	if l.length > 0 && !l.comment && !hidden && !m.scanner.midway() && m.tally.mayBeLast() {
		out, m.lastEnd = m.startPassing(out), toHeld
	}
	if l.length > 0 || !m.inEvent {
		return m.send(out, end, m.lastEnd)
	}
	if hidden {
		m.pending, m.lastEnd = m.pending[:0], toNobody
	} else if !m.passing {
		out, m.lastEnd = m.startPassing(out), toClient
	}
	out = m.send(out, end, m.lastEnd)
	m.ended, m.inEvent, m.passing = e.last, false, !m.hide
	m.tally.endEvent(false)
	m.scanner.reset()
	return out
}

// startPassing gives up hiding the event, which shows that the one before it was not the last.
func (m *Meter) startPassing(out []byte) []byte {
	out = append(append(out, m.held...), m.pending...)
	m.held, m.pending, m.passing = m.held[:0], m.pending[:0], true
	return out
}

func (m *Meter) send(out, text []byte, to destination) []byte {
	switch {
	case to == toNobody:
	case to == toPending && !m.passing && len(m.pending)+len(text) <= maxHidden:
		m.pending = append(m.pending, text...)
	case to == toPending:
		return append(m.startPassing(out), text...)
	case to == toHeld && (len(m.held)+len(text) <= maxHeld || m.tally.event.last):
		m.held = append(m.held, text...)
		m.ended = len(m.held) > maxHeld
	default:
		out, m.held = append(append(out, m.held...), text...), m.held[:0]
	}
	return out
}
