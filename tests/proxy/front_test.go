package proxy_test

import (
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/app/node"
	"keyledger/internal/testrig"
	"keyledger/internal/testrig/server"
)

// hasty serves a node with timeouts far shorter than a call, as the real server's are shorter than a long one.
func hasty(t *testing.T, config node.Config) string {
	config.Logger = slog.New(slog.DiscardHandler)
	n, err := node.Open(t.Context(), config)
	require.NoError(t, err)
	listening := httptest.NewUnstartedServer(n)
	listening.Config.ReadTimeout, listening.Config.WriteTimeout = hastyTimeout, hastyTimeout
	listening.Start()
	t.Cleanup(func() {
		listening.Close()
		require.NoError(t, n.Close())
	})
	return listening.URL
}

const hastyTimeout = 500 * time.Millisecond

func TestAFrontPassesCallsOnUnbufferedAndNoServerTimeoutCutsThem(t *testing.T) {
	testrig.Long(t)
	var config node.Config
	s := open(t, server.Postgres(t), func(c *node.Config) { config = *c })
	config.Role = node.Write
	config.Role, config.WriteURL, config.ReadURL = node.Front, hasty(t, config), s.URL
	front, key := hasty(t, config)+chatPath, s.Key(t, nil, nil)

	wait, resume := stall(t)
	stream := begin(t, front, key, s.Will(Script{Body: word + totals + done, Stall: wait, StallAt: len(word)})).Body
	expectNext(t, stream, word)
	time.AfterFunc(3*hastyTimeout, resume)
	plain, err := try(t, front, key, chat(s.Will(Script{Stall: wait, StallAt: -1}), nil))
	require.NoError(t, err)
	require.Equal(t, callCost, plain.Header.Get("Keyledger-Cost"))
	expectRest(t, stream, done)

	_, err = io.ReadAll(begin(t, front, key, s.Will(Script{Body: word + done, Break: true, BreakAt: len(word)})).Body)
	require.ErrorIs(t, err, io.ErrUnexpectedEOF, "a broken stream looks broken behind a front too")
	unknown, err := try(t, front, JSON{"key": "kl_unknown"}, chat("", nil))
	require.NoError(t, err)
	require.Equal(t, http.StatusUnauthorized, unknown.StatusCode)
}
