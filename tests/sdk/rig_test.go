// Package sdk_test points the providers' official SDKs at keyledger demo, whose upstreams are a stand-in on
// loopback. It is a module of its own, so that the product does not depend on them. Each SDK defaults to a
// live host, so every client here is given its base URL.
package sdk_test

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"
)

// What the stand-in answers.
const answer, toolArguments = "Hello from the stand-in provider.", `{"city":"Paris"}`

var ledgerURL, adminToken string

func TestMain(m *testing.M) {
	if err := withDemo(m); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func withDemo(m *testing.M) error {
	var path []byte
	for range 2 { // The run that builds it prints a temporary path, and the next the one in the cache.
		build := exec.Command("go", "-C", "../..", "tool", "-n", "keyledger") //nolint:noctx // There is no test yet.
		build.Stderr = os.Stderr
		var err error
		if path, err = build.Output(); err != nil {
			return err
		}
	}
	demo := exec.Command(strings.TrimSpace(string(path)), "demo") //nolint:noctx // As above.
	greeting, err := demo.StdoutPipe()
	if err == nil {
		err = demo.Start()
	}
	if err != nil {
		return err
	}
	link := regexp.MustCompile(`(http://127\.0\.0\.1:\d+)/console#token=(\S+)`)
	for lines := bufio.NewScanner(greeting); ledgerURL == "" && lines.Scan(); {
		if found := link.FindStringSubmatch(lines.Text()); found != nil {
			ledgerURL, adminToken = found[1], found[2]
		}
	}
	if ledgerURL == "" {
		return fmt.Errorf("the demo printed no link: %w", demo.Wait())
	}
	m.Run()
	_ = demo.Process.Signal(os.Interrupt)
	return demo.Wait()
}

// resource is the fields of an account, a key or an upstream that the tests need.
type resource struct{ ID, Key, URL, Cost, HeldCost string }

func admin(t *testing.T, method, path, body string) (r resource) {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), method, ledgerURL+"/v1/"+path, strings.NewReader(body))
	succeeds(t, err)
	request.Header.Set("Authorization", "Bearer "+adminToken)
	response, err := http.DefaultClient.Do(request)
	succeeds(t, err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	if succeeds(t, err); response.StatusCode >= 300 {
		t.Fatalf("%s %s: %s", method, path, text)
	}
	succeeds(t, json.Unmarshal(text, &r))
	return r
}

// newKey issues a key with more fields, each after a comma.
func newKey(t *testing.T, fields string) resource {
	return admin(t, "POST", "accounts/"+admin(t, "POST", "accounts", `{"name": "SDK"}`).ID+"/keys", `{"name": "SDK"`+fields+`}`)
}

func charged(t *testing.T, key resource, cost string) {
	t.Helper()
	books := admin(t, "GET", "keys/"+key.ID, "")
	equal(t, cost+", 0 held", books.Cost+", "+books.HeldCost+" held")
}

// eachRefusal calls try with a base URL, a key and a model that Keyledger refuses with each status.
func eachRefusal(t *testing.T, api, model string, try func(t *testing.T, status int, url, key, model string)) {
	admin(t, "PUT", "upstreams/bad-"+api, fmt.Sprintf(`{"api": %q, "url": %q, "credential": "sk-wrong"}`, api, admin(t, "GET", "upstreams/"+api, "").URL))
	for status, c := range map[int][3]string{
		400: {api, newKey(t, "").Key, strings.Repeat("m", 200)}, 401: {api, "kl_unknown", model},
		402: {api, newKey(t, `, "costLimit": "0.000001"`).Key, model}, 403: {api, newKey(t, `, "permissions": []`).Key, model},
		404: {"nobody", newKey(t, "").Key, model}, 429: {api, newKey(t, `, "monthlyQuota": 0`).Key, model}, 502: {"bad-" + api, newKey(t, "").Key, model},
	} {
		t.Run(fmt.Sprint(status), func(t *testing.T) { try(t, status, ledgerURL+"/proxy/"+c[0], c[1], c[2]) })
	}
}

func succeeds(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func equal[T comparable](t *testing.T, want, got T) {
	t.Helper()
	if want != got {
		t.Errorf("got %v, want %v", got, want)
	}
}
