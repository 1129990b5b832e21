package httpio

import (
	"net/http"
	"sync"
)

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

// TakeLoans makes the caller answer for the memory that a request has so far. It must call repay, and may do so
// more than once and from any goroutine.
func TakeLoans(r *http.Request) (repay func()) {
	v := visitOf(r)
	if v == nil || len(v.loans) == 0 {
		return func() {}
	}
	taken := &visit{loans: v.loans}
	v.loans = nil
	return sync.OnceFunc(taken.repay)
}

func (v *visit) repay() {
	for _, l := range v.loans {
		l.repay()
	}
	v.loans = nil
}
