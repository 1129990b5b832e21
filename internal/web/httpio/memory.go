package httpio

import (
	"errors"
	"io"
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

// freeRead is how much [ReadAll] takes without a loan.
const freeRead = 16 << 10

// ReadAll reads at most limit bytes on a request's behalf, and borrows the memory as they come.
func ReadAll(r *http.Request, from io.Reader, limit int64) ([]byte, error) {
	all := make([]byte, 0, freeRead)
	for {
		n, err := from.Read(all[len(all):cap(all)])
		all = all[:len(all)+n]
		switch {
		case int64(len(all)) > limit:
			return nil, TooLarge(limit)
		case errors.Is(err, io.EOF):
			return all, nil
		case err != nil:
			return nil, err
		case len(all) < cap(all):
			continue
		}
		size := min(2*int64(len(all)), limit+1)
		if size == limit { // One byte more tells whether the end has come, and is not worth a copy of its own.
			size++
		}
		if err := borrow(r, size-int64(len(all))); err != nil {
			return nil, err
		}
		all = append(make([]byte, 0, size), all...)
	}
}
