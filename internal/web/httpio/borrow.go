package httpio

import (
	"net/http"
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

func (v *visit) repay() {
	for _, l := range v.loans {
		l.repay()
	}
	v.loans = nil
}
