package relay

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"io"
	"math"
	"net"
	"net/http"
	"os"
	"sync"
	"time"
)

const (
	maxHeaderBytes = 64 << 10
	// writeWait is how long a connection whose reply has ended waits for the last of its request to be written.
	writeWait = 50 * time.Millisecond
)

var (
	errLongHeader = errors.New("the reply's headers are too long")
	writers       = sync.Pool{New: func() any { return bufio.NewWriter(nil) }}
)

// connection carries one call at a time, on that call's own goroutine. net/http writes the request and
// reads the reply. Its Transport would add two goroutines to each open stream, and four hand-overs to each call.
type connection struct {
	// wire is socket, or TLS over it.
	wire   net.Conn
	socket *net.TCPConn
	in     *bufio.Reader
	// room is how much more may be read. It bounds a reply's headers.
	room int64

	origin    origin
	idleSince time.Time
}

func (c *connection) Read(p []byte) (int, error) {
	if c.room <= 0 {
		return 0, errLongHeader
	}
	n, err := c.wire.Read(p[:min(int64(len(p)), c.room)])
	c.room -= int64(n)
	return n, err
}

// close never waits, which closing the TLS would for a peer that has stopped reading.
func (c *connection) close() { _ = c.socket.Close() }

// quiet reports whether the upstream has neither closed the connection nor said anything since its last
// reply. What it has said would be taken for the answer to the next call, which may be another customer's.
func (c *connection) quiet() bool {
	// With no time to wait, a read gives only what the buffers hold.
	_ = c.socket.SetReadDeadline(time.Unix(1, 0))
	_, err := c.in.Peek(1)
	return errors.Is(err, os.ErrDeadlineExceeded) && c.socket.SetReadDeadline(time.Time{}) == nil && nothingWaits(c.socket)
}

// exchange sends a request and reads its reply's headers. The connection goes to reuse once the body has been
// read to its end. It is closed if the body is closed before that, or if ctx ends.
func (c *connection) exchange(ctx context.Context, request *http.Request, reuse func(*connection)) (*http.Response, error) {
	body := &replyBody{ctx: ctx, from: c, reuse: reuse, unwatch: context.AfterFunc(ctx, c.close), written: make(chan error, 1)}
	if request.ContentLength > smallBody { // An upstream may refuse it without reading it all.
		go func() { body.written <- c.write(request) }()
	} else {
		body.written <- c.write(request)
	}
	response, err := c.readHeader(request)
	if err != nil {
		_ = body.Close()
		<-body.written //nolint:errcheck // The wait gives the request's body back to the caller. The read has the better error.
		return nil, cmp.Or(context.Cause(ctx), err)
	}
	body.text, body.last, response.Body = response.Body, response.Close || response.StatusCode < http.StatusOK, body
	return response, nil
}

// write leaves its error to the read that follows, which may find the upstream's reason for hanging up.
func (c *connection) write(request *http.Request) error {
	out := writers.Get().(*bufio.Writer)
	defer writers.Put(out)
	defer out.Reset(nil)
	out.Reset(c.wire)
	err := request.Write(out)
	if err == nil {
		err = out.Flush()
	}
	if err != nil {
		_ = c.socket.CloseWrite() // Or the upstream would wait for the rest.
	}
	return err
}

func (c *connection) readHeader(request *http.Request) (*http.Response, error) {
	for c.room = maxHeaderBytes; ; {
		response, err := http.ReadResponse(c.in, request)
		if err != nil && c.room <= 0 { // net/http would call the line that was cut malformed.
			return nil, errLongHeader
		}
		if err != nil || response.StatusCode/100 != 1 || response.StatusCode == http.StatusSwitchingProtocols {
			c.room = math.MaxInt64
			return response, err
		}
	}
}

// replyBody has its connection until it ends. It is for one goroutine.
type replyBody struct {
	ctx   context.Context
	text  io.Reader
	from  *connection
	reuse func(*connection)
	// unwatch keeps the end of ctx from closing the connection, and reports whether it was in time.
	unwatch func() bool
	written chan error
	// last means that the connection can carry no more calls.
	last  bool
	ended error
}

func (b *replyBody) Read(p []byte) (n int, err error) {
	if b.ended != nil {
		return 0, b.ended
	}
	if n, err = b.text.Read(p); err == nil {
		return n, nil
	}
	if b.unwatch() && errors.Is(err, io.EOF) && !b.last && b.wroteAll() {
		b.reuse(b.from)
	} else {
		b.from.close()
	}
	if b.ended = err; !errors.Is(err, io.EOF) {
		b.ended = cmp.Or(context.Cause(b.ctx), err)
	}
	return n, b.ended
}

func (b *replyBody) wroteAll() bool {
	if len(b.written) > 0 {
		return <-b.written == nil
	}
	select {
	case err := <-b.written:
		return err == nil
	case <-time.After(writeWait):
		return false
	}
}

func (b *replyBody) Close() error {
	if b.ended == nil {
		b.ended = http.ErrBodyReadAfterClose
		b.unwatch()
		b.from.close()
	}
	return nil
}
