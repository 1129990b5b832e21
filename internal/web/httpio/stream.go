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
}

// NewPatient returns a reply that writes to w.
func NewPatient(w http.ResponseWriter) *Patient {
	return &Patient{ResponseWriter: w, control: http.NewResponseController(w)}
}

// Renew gives the next write its time. It is for what net/http writes by itself, when the handler returns.
func (p *Patient) Renew() {
	if now := time.Now(); now.Sub(p.renewed) > time.Second {
		p.renewed = now
		_ = p.control.SetWriteDeadline(now.Add(WritePatience)) // A reply that has no connection has no deadline.
	}
}

// Write gives a large text its time piece by piece, so that a slow client is not taken for one that has gone.
func (p *Patient) Write(text []byte) (written int, err error) {
	const piece = 64 << 10
	for n := 0; err == nil && written < len(text); written += n {
		p.Renew()
		n, err = p.ResponseWriter.Write(text[written:min(written+piece, len(text))])
	}
	return written, err
}

// FlushError sends what has been written.
func (p *Patient) FlushError() error {
	p.Renew()
	return p.control.Flush()
}

// Unwrap is for [http.ResponseController].
func (p *Patient) Unwrap() http.ResponseWriter { return p.ResponseWriter }

// Borrow takes more memory for a request, from the budget that its body came from, until it ends or calls
// [Repay]. It reports false if there is none to be had.
func Borrow(r *http.Request, bytes int64) bool {
	v := visitOf(r)
	if v == nil {
		return true
	}
	if len(v.loans) == 0 {
		if _, err := v.borrow(r); err != nil {
			return false
		}
	}
	last := &v.loans[len(v.loans)-1]
	return last.growTo(last.bytes+bytes) == nil
}

// Repay gives back the memory of a request that goes on for long after it has done with its body.
func Repay(r *http.Request) {
	if v := visitOf(r); v != nil {
		v.repay()
	}
}

func (v *visit) repay() {
	for _, l := range v.loans {
		l.repay()
	}
	v.loans = nil
}
