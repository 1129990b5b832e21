package client

import (
	"context"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/formats/textfile"
	"keyledger/internal/formats/usagefile"
)

// stub returns a client of a server that answers its nth request as told, and the pauses that the client takes.
func stub(t *testing.T, answer func(n int64, w http.ResponseWriter)) (*Client, *[]time.Duration) {
	var requests atomic.Int64
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { answer(requests.Add(1), w) }))
	t.Cleanup(server.Close)
	c, err := New(server.URL, "token", "the test")
	require.NoError(t, err)
	pauses := new([]time.Duration)
	c.pause = func(_ context.Context, pause time.Duration) error {
		*pauses = append(*pauses, pause)
		return nil
	}
	return c, pauses
}

func TestAnUnavailableServerIsTriedAgain(t *testing.T) {
	c, pauses := stub(t, func(n int64, w http.ResponseWriter) {
		switch n {
		case 1:
			w.Header().Set("Retry-After", "3")
			w.WriteHeader(http.StatusServiceUnavailable)
		case 2:
			w.WriteHeader(http.StatusBadGateway)
		case 3:
			panic(http.ErrAbortHandler)
		default:
			_, _ = io.WriteString(w, `{"models":1,"skipped":0}`)
		}
	})
	reply, err := c.PutPrices(t.Context(), []byte("{}"))
	require.NoError(t, err)
	require.JSONEq(t, `{"models":1,"skipped":0}`, string(reply))
	require.Equal(t, []time.Duration{3 * time.Second, 500 * time.Millisecond, time.Second}, *pauses)
}

func TestRetriesAreBounded(t *testing.T) {
	c, pauses := stub(t, func(_ int64, w http.ResponseWriter) {
		w.Header().Set("Retry-After", "3600")
		w.WriteHeader(http.StatusServiceUnavailable)
	})
	_, err := c.PutPrices(t.Context(), []byte("{}"))
	require.ErrorContains(t, err, "gave up after 9 tries")
	require.Len(t, *pauses, 8)
	require.Equal(t, 10*time.Second, (*pauses)[0])
}

func TestOtherAnswersAreExplainedAndNotRepeated(t *testing.T) {
	const oneRow = "inputTokens\n1\n"
	text, err := textfile.New(t.Context(), io.NewSectionReader(strings.NewReader(oneRow), 0, int64(len(oneRow))), "")
	require.NoError(t, err)
	file, err := usagefile.New(t.Context(), text, usagefile.Options{KeyID: "k", Model: "m"})
	require.NoError(t, err)
	for _, answer := range []struct {
		status     int
		body, want string
	}{
		{http.StatusOK, "<html>", "does not answer as Keyledger does"},
		{http.StatusOK, "{}", "does not answer as Keyledger does"},
		{http.StatusOK, `{"results": [{"status": "fine"}]}`, "does not answer as Keyledger does"},
		{http.StatusTemporaryRedirect, "", `redirects to "/elsewhere"`},
		{http.StatusNotFound, "<html>", "--url must be"},
		{http.StatusNotFound, `{"code": "KEY_NOT_FOUND"}`, "check --key-id"},
		{http.StatusUnauthorized, "", "the token came from the test"},
		{http.StatusBadRequest, `{"detail": "a\u001bb"}`, "400 Bad Request: a b"},
	} {
		c, pauses := stub(t, func(_ int64, w http.ResponseWriter) {
			w.Header().Set("Location", "/elsewhere")
			w.WriteHeader(answer.status)
			_, _ = io.WriteString(w, answer.body)
		})
		_, err := c.SendUsage(t.Context(), file, Sending{Progress: func(int64) {}})
		require.ErrorContains(t, err, answer.want)
		_, err = c.PutPrices(t.Context(), []byte("{}"))
		require.ErrorContains(t, err, answer.want)
		require.Empty(t, *pauses)
	}
}

func TestAnAddressIsAPlainURL(t *testing.T) {
	for _, address := range []string{"example.com:8080", "ftp://example.com", "http://", "http://me:secret@example.com", "http://example.com?a=secret"} {
		_, err := New(address, "token", "")
		require.ErrorContains(t, err, "--url must be", address)
		require.NotContains(t, err.Error(), "secret")
	}
	c, err := New("https://example.com/ledger/v1/", "token", "")
	require.NoError(t, err)
	require.Equal(t, "https://example.com/ledger", c.base)
}
