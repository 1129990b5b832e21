package httpio

import (
	"net/http"
	"time"

	"keyledger/internal/store/throttle"
)

// Borrow takes more memory for a request, from its caller's share, until it ends or calls [Repay]. It reports false
// if there is none to be had.
func Borrow(r *http.Request, bytes int64) bool { return borrow(r, bytes) == nil }

func borrow(r *http.Request, bytes int64) error {
	v := visitOf(r)
	if v == nil {
		return nil
	}
	g := v.guard
	switch {
	case v.memory != nil:
	case v.kind == operator:
		v.memory = g.operatorMemory.Lease()
	case v.kind == customer:
		v.memory = g.customerMemory.Lease(v.holder, v.upstream)
	case v.kind == stranger && g.strangers.Take(0, g.network(r)) != nil:
		return throttle.ErrCrowded // A delay alone would not stop a caller who hangs up without waiting.
	default:
		v.memory = g.openMemory.Lease(g.network(r))
		// If this fails, the server's own deadline holds.
		_ = http.NewResponseController(v.reply).SetReadDeadline(time.Now().Add(throttle.OpenBodyTime))
	}
	return v.memory.Take(bytes)
}

// Repay gives back the memory of a request that goes on for long after it has done with its body.
func Repay(r *http.Request) {
	if v := visitOf(r); v != nil {
		v.repay()
	}
}

func (v *visit) repay() {
	if v.memory != nil {
		v.memory.Release()
	}
}
