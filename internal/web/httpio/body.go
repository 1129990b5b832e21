package httpio

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/http"

	"keyledger/domain"
)

// MaxBody is the most bytes in a request's body, unless its route says otherwise.
const MaxBody = 1 << 20

// firstRead is as much as is set aside on a caller's word alone.
const firstRead = 64 << 10

// ReadBody returns a request's body, if it has at most limit bytes.
func ReadBody(r *http.Request, limit int64) ([]byte, error) {
	var body []byte
	var err error
	switch {
	case r.ContentLength > limit:
	case r.ContentLength >= 0 && r.ContentLength <= firstRead:
		body = make([]byte, r.ContentLength)
		_, err = io.ReadFull(r.Body, body)
	default:
		body, err = io.ReadAll(io.LimitReader(r.Body, limit+1))
	}
	switch {
	case r.ContentLength > limit || int64(len(body)) > limit:
		return nil, &domain.Error{Kind: domain.TooLarge, Code: "BODY_TOO_LARGE", Problem: fmt.Sprintf("the body must be at most %d MiB", limit>>20)}
	case errors.Is(err, io.ErrUnexpectedEOF):
		return nil, domain.InvalidField("", "the body is shorter than its Content-Length")
	case err != nil:
		return nil, domain.InvalidField("", "the body could not be read to its end")
	}
	return body, nil
}

// PeekBody is [ReadBody] at the usual limit, and leaves the body to be read again.
func PeekBody(r *http.Request) ([]byte, error) {
	original := r.Body
	var seen bytes.Buffer
	r.Body = io.NopCloser(io.TeeReader(original, &seen))
	body, err := ReadBody(r, MaxBody)
	r.Body = io.NopCloser(io.MultiReader(&seen, original))
	return body, err
}
