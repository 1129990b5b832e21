// Package outbound_test checks which calls go through the proxy that the environment names. It is a package of its
// own, since a process reads those variables once.
package outbound_test

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/domain/settings"
	"keyledger/internal/app/client"
	"keyledger/internal/store/eventlog/esdblog"
	"keyledger/internal/web/front"
	"keyledger/internal/web/outcall"
	"keyledger/internal/web/relay"
	"keyledger/internal/web/webhook"
)

// asked has each method and host that the proxy was asked for.
var asked sync.Map

func TestMain(m *testing.M) {
	// No name resolves, so a call that goes round the proxy fails without leaving the machine.
	net.DefaultResolver = &net.Resolver{PreferGo: true, Dial: func(context.Context, string, string) (net.Conn, error) {
		return nil, errors.New("there is no DNS")
	}}
	proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		asked.Store(r.Method+" "+r.Host, true)
		if r.Method == http.MethodConnect {
			w.WriteHeader(http.StatusForbidden)
			return
		}
		w.Header().Set("Content-Type", "application/json")
		_, _ = io.WriteString(w, "{}")
	}))
	defer proxy.Close()
	for name, value := range map[string]string{"HTTP_PROXY": proxy.URL, "HTTPS_PROXY": proxy.URL, "NO_PROXY": ".invalid"} {
		if err := os.Setenv(name, value); err != nil {
			panic(err)
		}
	}
	m.Run()
}

func wasAsked(what string) bool {
	_, was := asked.Load(what)
	return was
}

// callers each send a POST to a URL.
var callers = map[string]func(ctx context.Context, url string) error{
	"provider": func(ctx context.Context, url string) error {
		response, err := relay.NewClient(ctx).Send(ctx, relay.Request{
			Method: http.MethodPost, URL: url, Header: http.Header{}, Body: []byte("{}"), Deadline: time.Now().Add(time.Hour),
		})
		if err != nil {
			return err
		}
		return response.Body.Close()
	},
	"endpoint": func(ctx context.Context, url string) error {
		call, err := outcall.Prepare(settings.Upstream{Method: http.MethodPost, URL: url}, "{}")
		if err == nil {
			_, err = outcall.NewClient().Send(ctx, call)
		}
		return err
	},
	"webhook": func(ctx context.Context, url string) error {
		answer := webhook.NewClient().Send(ctx, webhook.Receiver{URL: url}, "id", []byte("{}"), time.Now())
		if answer.Problem != "" {
			return errors.New(answer.Problem)
		}
		return nil
	},
}

func TestCallsGoThroughTheProxyUnlessTheirHostIsExempt(t *testing.T) {
	for name, call := range callers {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			require.NoError(t, call(t.Context(), "http://"+name+".test"))
			assert.True(t, wasAsked("POST "+name+".test"))

			err := call(t.Context(), "https://"+name+".test")
			require.Error(t, err)
			require.NotErrorIs(t, err, relay.ErrUnanswered, "a tunnel that was refused carried nothing")
			assert.True(t, wasAsked("CONNECT "+name+".test:443"))

			require.Error(t, call(t.Context(), "http://"+name+".invalid"))
			assert.False(t, wasAsked("POST "+name+".invalid"))
		})
	}
}

func TestTheCommandLineGoesThroughTheProxy(t *testing.T) {
	t.Parallel()
	_, err := client.FetchPrices(t.Context(), "http://prices.test")
	require.NoError(t, err)
	assert.True(t, wasAsked("GET prices.test"))

	server, err := client.New("http://ledger.test", "token", "the test")
	require.NoError(t, err)
	_, _ = server.PutPrices(t.Context(), []byte("{}")) // The proxy's answer is not a ledger's.
	assert.True(t, wasAsked("PUT ledger.test"))
}

func TestEventStoreDBIsReachedThroughTheProxyUnlessItIsExempt(t *testing.T) {
	t.Parallel()
	for host, proxied := range map[string]bool{"events.test:2113": true, "events.invalid:2113": false} {
		_, err := esdblog.Open(t.Context(), "esdb://"+host+"?tls=false&maxDiscoverAttempts=1")
		require.ErrorContains(t, err, "connect to EventStoreDB")
		assert.Equal(t, proxied, wasAsked("CONNECT "+host), host)
	}
}

func TestAFrontReachesItsNodesDirectly(t *testing.T) {
	t.Parallel()
	backend, err := front.NewBackend("http://writer.test", nil, slog.New(slog.DiscardHandler))
	require.NoError(t, err)
	require.ErrorAs(t, backend.Ready(t.Context()), new(*net.DNSError))
	assert.False(t, wasAsked("GET writer.test"))
}
