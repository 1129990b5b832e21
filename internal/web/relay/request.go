package relay

import (
	"bufio"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"sync"
	"time"

	"golang.org/x/net/http/httpguts"
)

// Request is a call to an upstream.
type Request struct {
	Method, URL string
	// Header has neither Host nor the headers that frame a body.
	Header http.Header
	Body   []byte
	// Sent is called, from any goroutine, once Body has been let go of. If the call fails, it may not be.
	Sent func()
	// Deadline is for the whole call, to the end of its reply.
	Deadline time.Time
}

var writers = sync.Pool{New: func() any { return bufio.NewWriter(nil) }}

// write does what [http.Request.Write] would for a body that is in memory, in a third of the time.
func (r *Request) write(to io.Writer, host, uri string) error {
	out := writers.Get().(*bufio.Writer)
	defer writers.Put(out)
	defer out.Reset(nil)
	out.Reset(to)
	// The writer keeps its first error for Flush.
	put := func(parts ...string) {
		for _, part := range parts {
			_, _ = out.WriteString(part)
		}
	}
	put(r.Method, " ", uri, " HTTP/1.1\r\nHost: ", host, "\r\n")
	if r.Method != http.MethodGet || len(r.Body) > 0 {
		put("Content-Length: ", strconv.Itoa(len(r.Body)), "\r\n")
	}
	_ = r.Header.Write(out)
	put("\r\n")
	_, _ = out.Write(r.Body)
	r.Body = nil // The reply may take minutes more.
	r.Sent()
	return out.Flush()
}

// hostHeader spells a URL's host in ASCII, and without an IPv6 zone, which means nothing to another machine.
func hostHeader(target *url.URL) (string, error) {
	host := strings.TrimSuffix(target.Host, ":")
	if zone, end := strings.IndexByte(host, '%'), strings.LastIndexByte(host, ']'); 0 <= zone && zone < end {
		host = host[:zone] + host[end:]
	}
	return httpguts.PunycodeHostPort(host)
}
