package orders_test

import (
	"log/slog"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/auth/access"
	"keyledger/internal/testrig/faulty"
	"keyledger/internal/testrig/server"
	"keyledger/internal/testrig/views"
	"keyledger/internal/web/dialect/native"
	"keyledger/internal/web/httpio"
	"keyledger/writeapi/orders"
)

func TestAReadThatFailsSaysWhetherTheKeyWasChecked(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	m := newMerchant(t, s.Client, 10)
	order := m.order(1)
	views.Break(t, s, "orders")
	refused(t, m.call("status", JSON{"order": order}), http.StatusInternalServerError, "db error")
	refused(t, m.call("status", JSON{"orders": order}), http.StatusInternalServerError, "db error")
	views.Break(t, s, "merchant_keys")
	refused(t, m.call("status", JSON{"order": order}), http.StatusInternalServerError, "auth error")
}

func TestAWriteThatFailsSaysWhetherTheKeyWasChecked(t *testing.T) {
	store := faulty.NewStore(t)
	node := store.Node(t, time.Now)
	shared, err := access.Open(t.Context(), store.Views, time.Now)
	require.NoError(t, err)
	// An MD5 may be set in either letter case.
	api := orders.API{Ledger: node.Ledger, Access: shared, AdminPasswordMD5: "5F4DCC3B5AA765D61D8327DEB882CF99"}
	listening := httptest.NewServer(httpio.NewRouter(api.Routes(), native.Fail, slog.New(slog.DiscardHandler), nil))
	defer listening.Close()
	m := merchant{Client: server.Client{URL: listening.URL}, t: t, key: "key"}
	says(t, topUp(t, m.Client, JSON{"api_key": m.key, "credit_delta": 10}, nil), http.StatusOK, "ok")
	m.order(1)

	node.Log.Inject(func(faulty.Call) faulty.Fault { return faulty.Fail })
	refused(t, m.add(1, nil), http.StatusInternalServerError, "db error")
	says(t, topUp(t, m.Client, JSON{"api_key": m.key}, nil), http.StatusInternalServerError, "db error: "+httpio.Unavailable)
	m.key = "not seen before"
	refused(t, m.add(1, nil), http.StatusInternalServerError, "auth error")
}
