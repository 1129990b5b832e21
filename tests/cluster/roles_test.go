package cluster_test

import (
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/internal/app/node"
	"keyledger/internal/testrig"
	"keyledger/internal/testrig/server"
	"keyledger/internal/web/httpio"
)

func TestSeparateServicesActAsOneBehindAFront(t *testing.T) {
	testrig.Long(t)
	server.EachStorage(t, func(t *testing.T, storage node.Storage) {
		read := server.Start(t, storage, as(node.Read))
		write, project := read.Another(t, as(node.Write)), read.Another(t, as(node.Project))
		front := read.Another(t, before(write, read))
		account := fund(t, front.Client, 10)

		t.Run("a read sees the write before it", func(t *testing.T) {
			for range 3 {
				assert.Equal(t, account.spend(t, front.Client, 1), account.balance(t, front.Client))
			}
		})
		t.Run("a form field picks the service for POST /api", func(t *testing.T) {
			key := server.Unique()
			front.Merchant(t, key, "", "10")
			status := url.Values{"key": {key}, "action": {"status"}, "order": {front.Order(t, key, "4")}}
			front.Do(t, server.Request{Method: http.MethodPost, Path: "/api", Body: status}).Expect(t, http.StatusOK).Has(t, server.JSON{"remains": "4"})
		})
		t.Run("a body past the limit gets the service's refusal", func(t *testing.T) {
			request := account.spending(1)
			request.Body = strings.Repeat(" ", httpio.MaxBody+1)
			front.Do(t, request).Expect(t, http.StatusRequestEntityTooLarge)
		})
		t.Run("each role serves only its own routes, and its health", func(t *testing.T) {
			missing := []int{http.StatusNotFound, http.StatusMethodNotAllowed}
			for _, s := range []*server.Server{write, project} {
				assert.Contains(t, missing, get(t, s.Client, account.path).Status)
			}
			for _, s := range []*server.Server{read, project} {
				assert.Contains(t, missing, s.Do(t, account.spending(1)).Status)
			}
			for _, s := range []*server.Server{write, read, project, front} {
				assert.Equal(t, "ok", get(t, s.Client, "/readyz").Text)
			}
		})
		t.Run("with no read service, writes go on and reads fail in their own form", func(t *testing.T) {
			read.Stop()
			assert.Equal(t, "6", account.spend(t, front.Client, 1))
			get(t, front.Client, account.path).Expect(t, http.StatusServiceUnavailable).Has(t, server.JSON{"code": "UNAVAILABLE"})
			front.Do(t, server.Request{Method: http.MethodPost, Path: "/partner/api-key/usage", Body: "{}"}).
				Expect(t, http.StatusInternalServerError).Has(t, server.JSON{"code": 1003})
			assert.Equal(t, http.StatusServiceUnavailable, get(t, front.Client, "/readyz").Status)
			assert.Equal(t, http.StatusOK, get(t, front.Client, "/healthz").Status)
			assert.NotContains(t, front.Logs(), account.id)
		})
	})
}

func TestAReaderIsUnreadyWhileNoProjectorRuns(t *testing.T) {
	testrig.Long(t)
	reader := server.Start(t, server.SQLite(t), func(c *node.Config) { c.Role = node.Read })
	ready := func(method string) int { return reader.Do(t, server.Request{Method: method, Path: "/readyz"}).Status }
	require.Equal(t, http.StatusOK, ready(http.MethodHead))
	reader.Clock.Advance(time.Minute)
	require.Equal(t, http.StatusServiceUnavailable, ready(http.MethodGet))
	reader.Another(t, func(c *node.Config) { c.Role = node.Project })
	require.Eventually(t, func() bool { return ready(http.MethodGet) == http.StatusOK }, time.Minute, time.Millisecond)
}
