// Package webhooks_test has whole nodes deliver to real receivers on loopback.
package webhooks_test

import (
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/getkin/kin-openapi/openapi3"
	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"
	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig"
	"keyledger/internal/testrig/server"
	"keyledger/internal/web/openapi"
)

type JSON = server.JSON

// hang is the status of a receiver that does not answer.
const hang = 0

var description = sync.OnceValues(func() (*openapi3.T, error) { return openapi3.NewLoader().LoadFromData(openapi.Description) })

type try struct {
	status int
	path   string
	header http.Header
	body   []byte
}

func (try try) signedWith(secret string) bool {
	verifier, err := standardwebhooks.NewWebhook(secret)
	return err == nil && verifier.VerifyIgnoringTimestamp(try.body, try.header) == nil
}

// receiver is a webhook, and the server behind it.
type receiver struct {
	t                     *testing.T
	id, path, url, secret string
	status                atomic.Int32

	mu    sync.Mutex
	tries []try
}

// long is for tests that mostly wait for a node, and so can share the machine.
func long(t *testing.T) {
	testrig.Long(t)
	t.Parallel()
}

func listen(t *testing.T, c server.Client, status int, types ...string) *receiver {
	r := &receiver{t: t, id: server.Unique()}
	r.status.Store(int32(status))
	listening := httptest.NewServer(r)
	t.Cleanup(func() {
		listening.CloseClientConnections()
		r.status.Store(http.StatusServiceUnavailable)
		listening.Close()
	})
	r.path, r.url = "/v1/webhooks/"+r.id, listening.URL+"/private-path"
	r.secret = c.Admin(t, "PUT", r.path, JSON{"url": r.url, "types": types}).Expect(t, http.StatusOK).Text("secret")
	return r
}

func (r *receiver) ServeHTTP(w http.ResponseWriter, request *http.Request) {
	body, _ := io.ReadAll(request.Body)
	status := int(r.status.Load())
	r.mu.Lock()
	r.tries = append(r.tries, try{status, request.URL.Path, request.Header, body})
	r.mu.Unlock()
	for ; status == hang && request.Context().Err() == nil; status = int(r.status.Load()) {
		time.Sleep(10 * time.Millisecond)
	}
	if status != hang {
		w.Header().Set("Location", "/elsewhere")
		w.WriteHeader(status)
	}
}

func (r *receiver) all() []try {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Clone(r.tries)
}

// taken returns the accepted messages, repeats included, each with its id, and checks their signatures and form.
func (r *receiver) taken() (messages []JSON) {
	document, err := description()
	require.NoError(r.t, err)
	for _, try := range r.all() {
		var message map[string]any
		require.NoError(r.t, json.Unmarshal(try.body, &message))
		require.NoError(r.t, document.Components.Schemas["Message"].Value.VisitJSON(message))
		if require.True(r.t, try.signedWith(r.secret)); try.status == http.StatusOK {
			messages = append(messages, JSON(message).With(JSON{"id": try.header.Get("webhook-id")}))
		}
	}
	return messages
}

// await waits for so many accepted messages, and returns them.
func (r *receiver) await(count int) []JSON {
	r.t.Helper()
	until(r.t, func() bool {
		return len(slices.DeleteFunc(r.all(), func(try try) bool { return try.status != http.StatusOK })) >= count
	})
	return r.taken()
}

// gets waits until the receiver has accepted exactly the messages about these keys.
func (r *receiver) gets(keys ...string) {
	r.t.Helper()
	var got []string
	for _, message := range r.await(len(keys)) {
		got = append(got, message.Object("data").Text("keyId"))
	}
	require.Equal(r.t, keys, got)
}

// shows waits until a field of the webhook has a value, and returns the webhook.
func (r *receiver) shows(c server.Client, field, value string) (hook JSON) {
	r.t.Helper()
	until(r.t, func() bool {
		hook = c.Get(r.t, r.path)
		return hook.Text(field) == value
	})
	return hook
}

func until(t *testing.T, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(25 * time.Millisecond) {
		require.True(t, time.Now().Before(deadline), "waited in vain")
	}
}

// disable causes a message for each of so many new keys, and returns their ids.
func disable(t *testing.T, c server.Client, count int) (keys []string) {
	account := c.Account(t, nil)
	for range count {
		id := c.Key(t, account, nil).Text("id")
		c.Admin(t, "POST", "/v1/keys/"+id+"/disable", nil).Expect(t, http.StatusOK)
		keys = append(keys, id)
	}
	return keys
}

func keyledger(t *testing.T, s *server.Server, args ...string) string {
	t.Helper()
	return server.Run(t, server.Command(t, append(args, server.Flags(s.Storage)...)...)).Succeeds(t)
}
