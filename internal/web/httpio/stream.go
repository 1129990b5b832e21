package httpio

import (
	"net/http"
	"time"
)

// WritePatience is how long a write to the client of a long reply may take.
const WritePatience = 30 * time.Second

// Patient is a reply that may take any time, as long as each write is taken within [WritePatience]. It
// replaces the server's deadline, which is for the reply as a whole.
type Patient struct {
	http.ResponseWriter
	control *http.ResponseController
	renewed time.Time
	// Past cutoff, if it is set, all writes together have only spare.
	cutoff time.Time
	spare  time.Duration
}

// NewPatient returns a reply that writes to w.
func NewPatient(w http.ResponseWriter) *Patient {
	return &Patient{ResponseWriter: w, control: http.NewResponseController(w)}
}

// Hurry lets a client hold writes up only until cutoff, and for spare in all after it. So a reply that is
// late for reasons of its own still reaches a client that keeps up.
func (p *Patient) Hurry(cutoff time.Time, spare time.Duration) { p.cutoff, p.spare = cutoff, spare }

// Relax ends a [Patient.Hurry].
func (p *Patient) Relax() { p.cutoff = time.Time{} }

// Renew gives the next write its time. It is for what net/http writes by itself, when the handler returns.
func (p *Patient) Renew() { p.renew() }

func (p *Patient) renew() (now time.Time) {
	now = time.Now()
	patience := WritePatience
	if !p.cutoff.IsZero() {
		patience = min(patience, max(p.cutoff.Sub(now), 0)+p.spare)
	}
	switch {
	case patience < WritePatience:
		p.renewed = time.Time{}
	case now.Sub(p.renewed) > time.Second:
		p.renewed = now
	default:
		return now
	}
	_ = p.control.SetWriteDeadline(now.Add(patience)) // A reply that has no connection has no deadline.
	return now
}

// spend counts the part of a write that came after the cutoff.
func (p *Patient) spend(began time.Time) {
	if !p.cutoff.IsZero() {
		now := time.Now()
		p.spare -= max(min(now.Sub(began), now.Sub(p.cutoff)), 0)
	}
}

// Write gives a large text its time piece by piece, so that a slow client is not taken for one that has gone.
func (p *Patient) Write(text []byte) (written int, err error) {
	const piece = 64 << 10
	for n := 0; err == nil && written < len(text); written += n {
		began := p.renew()
		n, err = p.ResponseWriter.Write(text[written:min(written+piece, len(text))])
		p.spend(began)
	}
	return written, err
}

// FlushError sends what has been written.
func (p *Patient) FlushError() error {
	defer p.spend(p.renew())
	return p.control.Flush()
}

// Unwrap is for [http.ResponseController].
func (p *Patient) Unwrap() http.ResponseWriter { return p.ResponseWriter }
