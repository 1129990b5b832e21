package front

import (
	"io"
	"net/http"
	"time"

	"keyledger/domain/upstream"
	"keyledger/internal/web/httpio"
)

// streamTimeout is past the longest that a service lets a call run, so that its own answer comes first.
const streamTimeout = upstream.MaxCallSeconds*time.Second + exchangeTimeout

// stream forwards a call whose reply may be long in coming, and passes each piece of that on at once.
func (b *Backend) stream(w http.ResponseWriter, r *http.Request) error {
	patient := httpio.NewPatient(w)
	defer patient.Renew()
	if r.ContentLength != 0 {
		r.Body = &readOnce{ReadCloser: r.Body}
	}
	return b.exchange(patient, r, streamTimeout, b.streams, -1)
}

// readOnce remembers that a body has ended. net/http closes a request's body when the reply begins, and its
// client, which looks once more for the end, would take that for a failure and drop the reply.
type readOnce struct {
	io.ReadCloser
	err error
}

func (o *readOnce) Read(p []byte) (n int, err error) {
	if o.err == nil {
		n, o.err = o.ReadCloser.Read(p)
	}
	return n, o.err
}
