package proxy

import (
	"cmp"
	"errors"
	"io"
	"net/http"
	"strconv"
	"strings"
	"sync"
	"time"

	"keyledger/internal/formats/llm"
	"keyledger/internal/web/httpio"
	"keyledger/internal/web/relay"
)

const (
	// pieceBytes is the size of a connection's own buffer, so one read takes all the events that have come.
	pieceBytes = 4 << 10
	// maxPlain is the largest plain reply that waits, whole, for its cost. The first freePlain of it needs no loan.
	maxPlain, freePlain = 4 << 20, 16 << 10
	greetAfter          = 50 * time.Millisecond
)

// errAbort means that the client's connection must be cut, so that its reply cannot look whole.
var errAbort = errors.New("the reply cannot be completed")

type piece = [pieceBytes]byte

var (
	pieces      = sync.Pool{New: func() any { return new(piece) }}
	noBuffering = []string{"no"}
)

// reply is an upstream's answer on its way to the client.
type reply struct {
	*call
	response *http.Response
	meter    *llm.Meter
	// out is what can be sent. It is in spare while it fits, and a stream has neither while it waits.
	out   []byte
	spare *piece
	// flowing means that the client has had the headers, and gone that it takes nothing more.
	flowing, gone bool
	borrowed      int
	// damaged means that what was read is not what the upstream wrote.
	damaged bool
}

// relay passes a reply on, and books it before its end.
func (c *call) relay(response *http.Response) error {
	// The upstream is read only between writes, so a slow client could run the call out of time before its usage
	// has come. Such a client is taken for gone while a quarter of the time is left.
	c.w.Hurry(c.deadline.Add(-c.route.Timeout()/3), c.route.Timeout()/12)
	r := &reply{call: c, response: response, meter: c.endpoint.Meter(&c.asked)}
	in := pieces.Get().(*piece)
	defer pieces.Put(in)
	var broke error
	if c.asked.Stream || strings.HasPrefix(response.Header.Get("Content-Type"), "text/event-stream") {
		r.flow()
		// A model may think for minutes before its first word, and a client waits less long for the headers.
		// Usually the first words are here already, and share their write.
		broke = r.readOrGreet(in)
	}
	for broke == nil && !r.meter.Ended() {
		if r.flowing || !r.keepsWhole() {
			r.send(true)
		}
		broke = r.read(in)
	}
	if broke == nil && response.Uncompressed {
		broke = r.readToChecksum()
	}
	c.w.Relax()
	whole := r.meter.Ended() || (errors.Is(broke, io.EOF) && !r.meter.Midway())
	if response.Uncompressed && !errors.Is(broke, io.EOF) {
		whole, r.damaged = false, relay.Damaged(broke)
	}
	if !whole {
		c.warn("an upstream's reply broke off", broke)
	}
	if !r.book() || !whole {
		if r.flowing {
			r.send(true)
		}
		return errAbort
	}
	// Nothing can change the cost now, but what follows the last word is still the reply.
	for r.out = r.meter.Release(r.out); broke == nil && !r.gone; broke = r.read(in) {
		if r.flowing || !r.keepsWhole() {
			r.send(true)
		}
	}
	if !r.flowing {
		r.writeHeader("Content-Length", []string{strconv.Itoa(len(r.out))})
	}
	if r.send(false); r.gone {
		return errAbort
	}
	return nil
}

func (r *reply) read(in *piece) error {
	n, err := r.response.Body.Read(in[:])
	if r.out == nil {
		r.spare = pieces.Get().(*piece)
		r.out = r.spare[:0]
	}
	r.out = r.meter.Pass(r.out, in[:n])
	return err
}

// readToChecksum reads what follows the last word of a reply that came compressed. It returns io.EOF if all is well.
func (r *reply) readToChecksum() error {
	rest, err := io.ReadAll(io.LimitReader(r.response.Body, pieceBytes))
	r.out = r.meter.Pass(r.out, rest)
	if len(rest) == pieceBytes {
		return errors.New("it goes on after its end")
	}
	return cmp.Or(err, io.EOF)
}

// readOrGreet is read, and sends the headers by themselves if that takes more than a moment.
func (r *reply) readOrGreet(in *piece) error {
	greeted := make(chan struct{})
	greeting := time.AfterFunc(greetAfter, func() {
		defer close(greeted)
		_ = r.w.FlushError() // The next write meets the same error.
	})
	err := r.read(in)
	if !greeting.Stop() {
		<-greeted
	}
	return err
}

// keepsWhole reports whether a plain reply can go on waiting in memory. If not, it flows from now on.
func (r *reply) keepsWhole() bool {
	more := cap(r.out) - freePlain - r.borrowed
	if len(r.out) <= maxPlain && (more <= 0 || httpio.Borrow(r.r, int64(more))) {
		r.borrowed += max(more, 0)
		return true
	}
	r.flow()
	return false
}

func (r *reply) flow() { r.writeHeader("X-Accel-Buffering", noBuffering) }

func (r *reply) writeHeader(name string, values []string) {
	relay.CopyReplyHeader(r.w.Header(), r.response.Header, r.credential)
	r.w.Header()[name], r.flowing = values, true
	r.w.WriteHeader(r.response.StatusCode)
}

// send writes what is ready. A client that has gone is still charged, so that ends nothing.
func (r *reply) send(flush bool) {
	if !r.gone {
		_, err := r.w.Write(r.out)
		if err == nil && flush {
			err = r.w.FlushError()
		}
		r.gone = err != nil
	}
	if r.out = nil; r.spare != nil {
		pieces.Put(r.spare)
		r.spare = nil
	}
	if r.borrowed > 0 {
		httpio.Repay(r.r)
		r.borrowed = 0
	}
}

// book reports whether the call is in the books.
func (r *reply) book() bool {
	report := r.meter.Report()
	if r.damaged { // Its figures cannot be believed, so the call is estimated.
		report = llm.Report{Answered: report.Answered, OutputBytes: report.OutputBytes}
	}
	outcome := r.outcomeOf(report)
	cost, settled := r.settle(outcome, func() {
		if r.flowing {
			r.send(true)
		}
	})
	if settled {
		r.keepIDs(report)
	}
	if !r.flowing && cost != nil {
		r.w.Header()["Keyledger-Cost"] = []string{cost.String()}
	}
	return settled
}
