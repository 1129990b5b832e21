package httpio

import (
	"net/http"

	"keyledger/internal/store/throttle"
)

// callerKind is how far a caller has proved who it is.
type callerKind int

const (
	stranger callerKind = iota
	// registered is for an account that anyone could have made.
	registered
	customer
	operator
)

// visit is one request's stay inside a [Guard].
type visit struct {
	guard *guard
	reply http.ResponseWriter
	// bodyBytes is negative for a body with no stated length, until it has been read to its end.
	bodyBytes int64
	kind      callerKind
	// holder is who a user or a customer is.
	holder string
	// unpaidKey is a customer's key, for as long as its request may end without costing it anything.
	unpaidKey string
	// upstream is where the proxy is to send the body.
	upstream string
	// memory is nil until the request needs some.
	memory *throttle.Lease
}

type visitKey struct{}

// visitOf returns nil for a request that has passed no [Guard].
func visitOf(r *http.Request) *visit {
	v, _ := r.Context().Value(visitKey{}).(*visit)
	return v
}

// mayBeDelayed reports whether the request counts towards a rate, past which its reply is delayed.
func (v *visit) mayBeDelayed() bool { return v.kind <= registered || v.unpaidKey != "" }

func know(r *http.Request, kind callerKind, holder string) {
	if v := visitOf(r); v != nil {
		v.kind, v.holder, v.unpaidKey = kind, holder, ""
	}
}

// KnowOperator notes that a request has a valid token. Until a route calls this, [KnowCustomer] or
// [KnowUser], its caller is a stranger, whose body must be small and whose reply may be delayed.
func KnowOperator(r *http.Request) { know(r, operator, "") }

// KnowCustomer notes that a request has a valid key or signature. The requests of one holder, such as
// an account, share one part of the memory for bodies.
func KnowCustomer(r *http.Request, holder string) { know(r, customer, holder) }

// KnowUnpaid is [KnowCustomer] for a call to an upstream. It may be free or refused, so that nothing but a rate holds
// a flood of it back. A later call of KnowCustomer lifts that rate.
func KnowUnpaid(r *http.Request, holder, key, upstream string) {
	if v := visitOf(r); v != nil {
		v.kind, v.holder, v.unpaidKey, v.upstream = customer, holder, key, upstream
	}
}

// KnowUser notes that a request is a user's. Anyone can become one, so its body shares the strangers'
// memory, and it is held to a rate too.
func KnowUser(r *http.Request, user string) { know(r, registered, user) }

// Relay notes that a request goes to a service that will judge its caller, and delay the reply
// itself. It returns the error of a [PeekBody] that failed.
func Relay(r *http.Request) error {
	if body, ok := r.Body.(*peeked); ok && body.err != nil {
		return body.err
	}
	know(r, customer, "")
	return nil
}
