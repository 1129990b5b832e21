package httpio

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"

	"keyledger/domain"
	"keyledger/internal/store/throttle"
)

// MaxBody is the most bytes in a known caller's body, unless its route says otherwise.
const MaxBody = 1 << 20

// ReadBody returns a request's body, if it has at most limit bytes. A stranger's must also be within
// the limit on strangers, so a route that takes a large one first says who is calling: see [KnowOperator].
func ReadBody(r *http.Request, limit int64) ([]byte, error) {
	v := visitOf(r)
	if v != nil && v.kind == stranger {
		limit = min(limit, v.guard.limits.StrangerBody)
	}
	if r.ContentLength > limit {
		return nil, TooLarge(limit)
	}
	most := r.ContentLength
	if most < 0 {
		most = limit + 1
	}
	body, err := readUpTo(r, most)
	switch {
	case err != nil:
		return nil, err
	case int64(len(body)) > limit:
		return nil, TooLarge(limit)
	case int64(len(body)) < r.ContentLength:
		return nil, errShortBody
	case v != nil:
		v.bodyBytes = int64(len(body))
	}
	return body, nil
}

var errShortBody = domain.InvalidField("", "the body is shorter than its Content-Length")

// readUpTo takes memory as the bytes arrive, and not on the caller's word.
func readUpTo(r *http.Request, most int64) ([]byte, error) {
	var borrowed int64
	body := make([]byte, 0, min(most, throttle.SmallBody))
	for {
		n, err := r.Body.Read(body[len(body):cap(body)])
		body = body[:len(body)+n]
		switch {
		case errors.Is(err, io.EOF), err == nil && int64(len(body)) == most:
			return body, nil
		case errors.Is(err, io.ErrUnexpectedEOF):
			return nil, errShortBody
		case errors.Is(err, os.ErrDeadlineExceeded):
			return nil, domain.InvalidField("", "the body came too slowly")
		case err != nil:
			return nil, domain.InvalidField("", "the body could not be read to its end")
		case len(body) < cap(body):
			continue
		}
		size := min(most, 2*int64(len(body)))
		if err := borrow(r, size-borrowed); err != nil {
			return nil, err
		}
		borrowed = size
		body = append(make([]byte, 0, size), body...)
	}
}

// TooLarge is the error for a body of more than limit bytes.
func TooLarge(limit int64) error {
	size := fmt.Sprint(limit>>10, " KiB")
	if limit%(1<<20) == 0 {
		size = fmt.Sprint(limit>>20, " MiB")
	}
	return &domain.Error{Kind: domain.TooLarge, Code: "BODY_TOO_LARGE", Problem: "the body must be at most " + size}
}

// peeked stands in for a body that has been read.
type peeked struct {
	io.ReadCloser
	whole []byte
	err   error
}

// PeekBody is [ReadBody] at the usual limit, and leaves the body to be read again.
func PeekBody(r *http.Request) ([]byte, error) {
	body, done := r.Body.(*peeked)
	if !done {
		whole, err := ReadBody(r, MaxBody)
		body = &peeked{io.NopCloser(bytes.NewReader(whole)), whole, err}
		r.Body = body
	}
	return body.whole, body.err
}
