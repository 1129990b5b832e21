package main

import (
	"bytes"
	"io"
	"net/http"
	"net/http/httputil"
	"net/url"
	"sync"
	"time"
)

const (
	streamEvents = 20
	slowStream   = 10 * time.Second

	replyStart = `{"id":"chatcmpl-bench","created":1,"model":"gpt-4o-mini","choices":[`
	replyEnd   = `],"usage":{"prompt_tokens":1000,"completion_tokens":500,"total_tokens":1500}}`
	// callCost is that usage's, in dollars.
	callCost = "0.00045"
)

// serveProvider serves a provider whose replies are ready-made, so that it takes little of the processor.
// With relayTo it serves the proxy's yardstick instead: a reverse proxy that keeps no books.
func serveProvider(address, relayTo string) {
	var handler http.Handler = http.HandlerFunc(answerChat)
	if relayTo != "" {
		relay := &httputil.ReverseProxy{
			Rewrite:   func(r *httputil.ProxyRequest) { r.SetURL(&url.URL{Scheme: "http", Host: relayTo}) },
			Transport: &http.Transport{MaxIdleConnsPerHost: 1024}, BufferPool: &relayBuffers{},
		}
		handler = http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			// Otherwise a stream's first flush closes the request's body, now and then while it is still being passed on.
			check(http.NewResponseController(w).EnableFullDuplex())
			relay.ServeHTTP(w, r)
		})
	}
	check((&http.Server{Addr: address, Handler: handler, ReadHeaderTimeout: time.Minute}).ListenAndServe())
}

func answerChat(w http.ResponseWriter, r *http.Request) {
	// A provider is another machine, so what a large body would cost it must not be taken from the proxy.
	body, _ := io.ReadAll(io.LimitReader(r.Body, 4<<10))
	_, _ = io.Copy(io.Discard, r.Body)
	if bytes.Contains(body, []byte(`"user":"refused"`)) {
		http.Error(w, `{"error":{"message":"No."}}`, http.StatusBadRequest)
		return
	}
	if !bytes.Contains(body, []byte(`"stream":true`)) {
		w.Header().Set("Content-Type", "application/json")
		_, _ = io.WriteString(w, replyStart+`{"index":0,"message":{"role":"assistant","content":"word"},"finish_reason":"stop"}`+replyEnd)
		return
	}
	w.Header().Set("Content-Type", "text/event-stream")
	slow := bytes.Contains(body, []byte(`"user":"slow"`))
	for range streamEvents {
		_, _ = io.WriteString(w, "data: "+replyStart+`{"index":0,"delta":{"content":"word "},"finish_reason":null}]}`+"\n\n")
		if w.(http.Flusher).Flush(); slow {
			time.Sleep(slowStream / streamEvents)
		}
	}
	_, _ = io.WriteString(w, "data: "+replyStart+replyEnd+"\n\ndata: [DONE]\n\n")
}

type relayBuffers struct{ idle sync.Pool }

func (b *relayBuffers) Put(buffer []byte) { b.idle.Put(&buffer) }

func (b *relayBuffers) Get() []byte {
	if buffer, ok := b.idle.Get().(*[]byte); ok {
		return *buffer
	}
	return make([]byte, 32<<10)
}
