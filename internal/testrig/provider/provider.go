// Package provider runs the stand-in provider on loopback, and can stall, break, compress and cut its
// replies at any byte. A call's prompt names what is done to its reply.
package provider

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"crypto/rand"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"regexp"
	"slices"
	"sync"
	"testing"

	"keyledger/internal/testrig/server"
	"keyledger/internal/web/standin"
)

// Credential is the operator's, at this provider.
const Credential = "sk-operator-credential-for-tests"

// Script says how to answer. The zero value is the stand-in's own answer.
type Script struct {
	Status int
	Header map[string]string
	// Body replaces the stand-in's, and is taken for events if it starts like them.
	Body string
	Gzip bool
	// BadChecksum ends the gzip with a checksum that does not match.
	BadChecksum bool
	// Cut is the size of the pieces in which the body is sent.
	Cut int
	// Stall, if set, stops the reply after StallAt bytes until it is closed. At -1 it stops before the headers.
	Stall   <-chan struct{}
	StallAt int
	// Break drops the connection after BreakAt bytes. At -1 it does so before the headers.
	Break   bool
	BreakAt int
}

// Call is a request as the provider got it.
type Call struct {
	URI, Body string
	Header    http.Header
}

// Provider is a running stand-in.
type Provider struct {
	URL string

	mu      sync.Mutex
	scripts map[string]Script
	calls   []Call
}

// Start runs a provider until the test ends.
func Start(t testing.TB) *Provider {
	p := &Provider{scripts: map[string]Script{}}
	listening := httptest.NewServer(http.HandlerFunc(p.serve))
	t.Cleanup(func() {
		listening.CloseClientConnections()
		listening.Close()
	})
	p.URL = listening.URL
	return p
}

// Upstream gives a ledger an upstream at this provider, with more fields.
func (p *Provider) Upstream(t testing.TB, on server.Client, id, api string, fields server.JSON) server.JSON {
	t.Helper()
	url := p.URL
	if api == "openai" {
		url += "/v1"
	}
	body := server.JSON{"api": api, "url": url, "credential": Credential}.With(fields)
	return on.Admin(t, http.MethodPut, "/v1/upstreams/"+id, body).Expect(t, http.StatusOK)
}

// Will returns the prompt that is answered by a script.
func (p *Provider) Will(script Script) (prompt string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	prompt = "script-" + rand.Text()
	p.scripts[prompt] = script
	return prompt
}

// Calls returns the requests that have come.
func (p *Provider) Calls() []Call {
	p.mu.Lock()
	defer p.mu.Unlock()
	return slices.Clone(p.calls)
}

// Last returns the last of them.
func (p *Provider) Last() Call {
	calls := p.Calls()
	return calls[len(calls)-1]
}

var promptPattern = regexp.MustCompile(`script-[A-Z2-7]{26}`)

func (p *Provider) serve(w http.ResponseWriter, r *http.Request) {
	body, _ := io.ReadAll(r.Body)
	p.mu.Lock()
	p.calls = append(p.calls, Call{r.RequestURI, string(body), r.Header})
	script := p.scripts[string(promptPattern.Find(body))]
	p.mu.Unlock()

	own := httptest.NewRecorder()
	r.Body = io.NopCloser(bytes.NewReader(body))
	standin.Provider{Credential: Credential}.ServeHTTP(own, r)
	maps.Copy(w.Header(), own.Header())
	if script.Body == "" {
		script.Body = own.Body.String()
	} else if w.Header().Set("Content-Type", "text/event-stream"); script.Body[0] == '{' || script.Body[0] == '[' {
		w.Header().Set("Content-Type", "application/json")
	}
	script.Status = cmp.Or(script.Status, own.Code)
	script.play(w, r)
}

func (s Script) play(w http.ResponseWriter, r *http.Request) {
	for name, value := range s.Header {
		w.Header().Set(name, value)
	}
	var out io.Writer = w
	var zipped *gzip.Writer
	if s.Gzip {
		w.Header().Set("Content-Encoding", "gzip")
		zipped = gzip.NewWriter(w)
		out = zipped
	}
	s.faultAt(-1, r)
	w.WriteHeader(s.Status)
	for at := 0; ; {
		if zipped != nil {
			_ = zipped.Flush()
		}
		_ = http.NewResponseController(w).Flush()
		s.faultAt(at, r)
		if at == len(s.Body) {
			break
		}
		end := min(at+cmp.Or(s.Cut, len(s.Body)), len(s.Body))
		for _, stop := range []int{s.StallAt, s.BreakAt} {
			if at < stop {
				end = min(end, stop)
			}
		}
		_, _ = io.WriteString(out, s.Body[at:end])
		at = end
	}
	if s.BadChecksum {
		const emptyLastBlock, trailer = "\x03\x00", "12345678"
		_, _ = io.WriteString(w, emptyLastBlock+trailer)
	} else if zipped != nil {
		_ = zipped.Close()
	}
}

func (s Script) faultAt(at int, r *http.Request) {
	if s.Stall != nil && at == s.StallAt {
		select {
		case <-s.Stall:
		case <-r.Context().Done():
		}
	}
	if s.Break && at == s.BreakAt {
		panic(http.ErrAbortHandler)
	}
}
