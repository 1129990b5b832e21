package node

import (
	"cmp"
	"crypto/rand"
	"encoding/json"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/commands"
	"keyledger/internal/auth/signature"
	"keyledger/internal/store/throttle"
	"keyledger/internal/testrig"
	"keyledger/internal/web/httpio"
	"keyledger/readapi"
	"keyledger/writeapi"
)

// pretences are the ways in which a stranger can look as if it had a credential.
var pretences = map[string]func(*http.Request){
	"nothing": func(*http.Request) {},
	"a wrong token or key": func(r *http.Request) {
		r.Header.Set("Authorization", "Bearer klt_wrong")
		r.Header.Set("Keyledger-Token", "klt_wrong")
		r.Header.Set("X-Api-Key", "kl_wrong")
	},
	"a wrong cookie": func(r *http.Request) { r.Header.Set("Cookie", "SESSION=wrong") },
	"a wrong signature": func(r *http.Request) {
		r.URL.RawQuery = signature.SignQuery("ak_wrong", "wrong", "re-gen-sec", testrig.NewClock().Now()).Encode()
		for _, name := range []string{"accessKey", "nonce", "timestamp", "sign"} {
			r.Header.Set(name, "1")
		}
	},
}

const jsonType, formType = "application/json", "application/x-www-form-urlencoded"

var pathVariable = regexp.MustCompile(`\{[^}]+\}`)

// eachAttempt goes over the route tables themselves, so a new route is covered without being listed.
func eachAttempt(try func(name, contentType string, request func(body io.Reader) *http.Request)) {
	for _, route := range slices.Concat(writeapi.Routes(writeapi.Config{}), readRoutes(readapi.Config{}), new(Node).healthRoutes(nil)) {
		method, path := cmp.Or(route.Method, http.MethodPost), pathVariable.ReplaceAllString(route.Path, "1")
		for pretence, pretend := range pretences {
			for _, contentType := range []string{jsonType, formType} {
				try(method+" "+route.Path+" with "+pretence, contentType, func(body io.Reader) *http.Request {
					r := httptest.NewRequest(method, path, body) //nolint:noctx // It is served in this goroutine.
					r.Header.Set("Content-Type", contentType)
					pretend(r)
					return r
				})
			}
		}
	}
}

func openForStrangers(t *testing.T, limits throttle.Limits) *Node {
	n, err := Open(t.Context(), Config{
		Role: All, Storage: Storage{Data: t.TempDir()}, Clock: testrig.NewClock().Now, Logger: slog.New(slog.DiscardHandler),
		Secrets: Secrets{AdminPasswordMD5: strings.Repeat("0", 32)}, Limits: limits,
	})
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, n.Close()) })
	return n
}

// plausible returns a body that has what any open route asks for, with names that nobody has.
func plausible(contentType string) io.Reader {
	name, form := rand.Text(), url.Values{}
	fields := map[string]string{
		"userAccount": name, "userPassword": name, "checkPassword": name, "name": name, "email": name + "@example.com", "sign": strings.Repeat("0", 64),
		"key": name, "action": "add", "link": "1", "quantity": "1", "password": name, "api_key": name, "credit_delta": "1", "id": "1", "apiKey": name,
	}
	if contentType == jsonType {
		text, _ := json.Marshal(fields)
		return strings.NewReader(string(text))
	}
	for field, value := range fields {
		form.Set(field, value)
	}
	return strings.NewReader(form.Encode())
}

func (n *Node) delayedReplies(t *testing.T) float64 {
	families, err := n.metrics.Gather()
	require.NoError(t, err)
	for _, family := range families {
		if family.GetName() == "keyledger_http_delayed_replies_total" {
			return family.GetMetric()[0].GetCounter().GetValue()
		}
	}
	return 0
}

func TestAStrangerGetsLittleWorkOnEveryRoute(t *testing.T) {
	testrig.Long(t)
	t.Run("no large body is read, whether or not its length is declared", func(t *testing.T) {
		n, large := openForStrangers(t, throttle.Limits{StrangerRate: 1e6}), strings.Repeat(" ", httpio.MaxBody)
		most := 0
		eachAttempt(func(name, _ string, request func(io.Reader) *http.Request) {
			for length, allowed := range map[int64]int{httpio.MaxBody: 0, -1: 64<<10 + 1} {
				body := strings.NewReader(large)
				r := request(body)
				r.ContentLength = length
				n.ServeHTTP(httptest.NewRecorder(), r)
				read := len(large) - body.Len()
				most = max(most, read)
				assert.LessOrEqual(t, read, allowed, name)
			}
		})
		assert.Positive(t, most, "some routes must read a body to find its credential")
	})

	t.Run("nothing is appended but the registrations that are allowed", func(t *testing.T) {
		n := openForStrangers(t, throttle.Limits{StrangerRate: 1e6, RegistrationsPerHour: 3})
		var appended []string
		eachAttempt(func(name, contentType string, request func(io.Reader) *http.Request) {
			before, err := n.stores.Log.Head(t.Context())
			require.NoError(t, err)
			n.ServeHTTP(httptest.NewRecorder(), request(plausible(contentType)))
			after, err := n.stores.Log.Head(t.Context())
			require.NoError(t, err)
			if after != before {
				appended = append(appended, strings.Fields(name)[1])
			}
		})
		assert.Equal(t, slices.Repeat([]string{"/user/register"}, 3), appended)
	})

	t.Run("past the rate, every reply is delayed", func(t *testing.T) {
		n := openForStrangers(t, throttle.Limits{StrangerRate: 1, StrangerDelay: time.Nanosecond, RegistrationsPerHour: 1})
		eachAttempt(func(name, contentType string, request func(io.Reader) *http.Request) {
			// A long head spends the allowance faster than time can give it back.
			costly := request(nil)
			costly.URL.Path, costly.RequestURI = "/nowhere", strings.Repeat("x", 60<<10)
			n.ServeHTTP(httptest.NewRecorder(), costly)
			before := n.delayedReplies(t)
			// One unit may have come back since, which is enough for one request.
			for range 2 {
				n.ServeHTTP(httptest.NewRecorder(), request(plausible(contentType)))
			}
			require.Greater(t, n.delayedReplies(t), before, name)
		})
	})
}

// A refusal still costs a look-up, so a valid key must not be a way to flood the node at full speed.
func TestACustomerPastItsShareIsDelayedAsAStrangerIs(t *testing.T) {
	testrig.Long(t)
	n := openForStrangers(t, throttle.Limits{StrangerRate: 1, StrangerDelay: time.Nanosecond})
	account, err := n.ledger.OpenAccount(t.Context(), "test", commands.NewAccount{Name: "Example"})
	require.NoError(t, err)
	newKey := func() string {
		key, err := n.ledger.IssueKey(t.Context(), "test", account.ID, commands.NewKey{})
		require.NoError(t, err)
		return key.Secret.Bearer
	}
	ask := func(path, key string, times, status int) (delayed float64) {
		before := n.delayedReplies(t)
		for range times {
			request, reply := httptest.NewRequestWithContext(t.Context(), http.MethodGet, path, nil), httptest.NewRecorder()
			request.Header.Set("Authorization", "Bearer "+key)
			n.ServeHTTP(reply, request)
			require.Equal(t, status, reply.Code, path)
		}
		return n.delayedReplies(t) - before
	}
	for _, path := range []string{"/v1/self", "/v1/self/usage", "/v1/self/usage?format=csv"} {
		key := newKey()
		require.Zero(t, ask(path, key, 100, http.StatusOK), "a new key is not delayed, even at a flood's address")
		require.Positive(t, ask(path, key, 100, http.StatusTooManyRequests), path)
	}
}
