package manual_test

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"regexp"
	"sync"
	"testing"
)

// errorInSuccess matches the errors that come with HTTP 200: a refusal, a rejected record, and a partner API's code.
var errorInSuccess = regexp.MustCompile(`"valid":false|"status":"rejected"|^\{"code":[1-9]`)

// watcher stands between the examples and the server, since an example may discard an error or go on after it.
type watcher struct {
	address string

	mu       sync.Mutex
	statuses []int
	replies  string
}

func watch(t *testing.T, server string) *watcher {
	w := &watcher{}
	listening := httptest.NewServer(&httputil.ReverseProxy{
		Rewrite:   func(r *httputil.ProxyRequest) { r.Out.URL.Scheme, r.Out.URL.Host = "http", server },
		Transport: &http.Transport{DisableKeepAlives: true}, // One example restarts the server.
		ModifyResponse: func(reply *http.Response) error {
			defer reply.Body.Close()
			body, err := io.ReadAll(reply.Body)
			if reply.StatusCode >= http.StatusBadRequest || errorInSuccess.Match(body) {
				w.note(reply.Request, reply.StatusCode, string(body))
			}
			reply.Body = io.NopCloser(bytes.NewReader(body))
			return err
		},
		ErrorHandler: func(reply http.ResponseWriter, r *http.Request, err error) {
			w.note(r, http.StatusBadGateway, err.Error())
			reply.WriteHeader(http.StatusBadGateway)
		},
	})
	t.Cleanup(listening.Close)
	w.address = listening.Listener.Addr().String()
	return w
}

func (w *watcher) note(r *http.Request, status int, body string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.statuses = append(w.statuses, status)
	w.replies += fmt.Sprintf("\n%s %s: %d %s", r.Method, r.URL.Path, status, body)
}

// takeErrors returns the error replies since the last call.
func (w *watcher) takeErrors() (statuses []int, replies string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	statuses, replies = w.statuses, w.replies
	w.statuses, w.replies = nil, ""
	return statuses, replies
}
