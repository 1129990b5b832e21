package orders_test

import (
	"net/http"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig/server"
)

var hiddenField = regexp.MustCompile(`<input type="hidden" name="(\w+)" value="(\w+)"`)

func TestAFormFromThePageCountsOnce(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	m := merchant{Client: s.Client, t: t, key: server.Unique()}
	open := func() JSON {
		page := s.Do(t, server.Request{Method: http.MethodGet, Path: "/admin"})
		field := hiddenField.FindStringSubmatch(page.Text)
		require.NotNil(t, field)
		require.Equal(t, "no-store", page.Header.Get("Cache-Control"))
		return JSON{field[1]: field[2], "api_key": m.key, "credit_delta": 500}
	}
	filled := open()
	for _, node := range []*server.Server{s, s, s.Another(t)} {
		says(t, topUp(t, node.Client, filled, nil), http.StatusOK, "ok")
	}
	m.hasCredit("500")
	says(t, topUp(t, s.Client, filled.With(JSON{"credit_delta": 7}), nil), http.StatusConflict, "this form was already sent with other values; open /admin again")
	says(t, topUp(t, s.Client, open(), nil), http.StatusOK, "ok")
	for range 2 {
		says(t, topUp(t, s.Client, JSON{"api_key": m.key}, nil), http.StatusOK, "ok")
	}
	m.hasCredit("1002")
}

func TestAPIV2IsTheSameAPI(t *testing.T) {
	m := newMerchant(t, server.Start(t, server.SQLite(t)).Client, 10)
	call := func(fields JSON) server.Reply {
		return post(t, m.Client, "/api/v2", JSON{"key": m.key}.With(fields), nil)
	}
	order := call(JSON{"action": "add", "link": link, "quantity": 4}).Expect(t, http.StatusOK).Text("order")
	require.Equal(t, m.status(order), call(JSON{"action": "status", "order": order}).Expect(t, http.StatusOK))
	refused(t, call(JSON{"action": "balance", "key": "wrong"}), http.StatusUnauthorized, "invalid key")
	m.hasCredit("6")
}

func TestAPastedKeyPlacesOrders(t *testing.T) {
	m := newMerchant(t, server.Start(t, server.SQLite(t)).Client, 10)
	m.key = "Bearer " + m.key + "\n"
	m.order(4)
	m.hasCredit("6")
}

func TestTheLongestValidFormsAreRead(t *testing.T) {
	m := newMerchant(t, server.Start(t, server.SQLite(t)).Client, 10)
	m.call("add", JSON{"quantity": 1, "link": link + "?" + strings.Repeat("😀", 4095-len(link))}).Expect(t, http.StatusOK)
	m.call("status", JSON{"orders": strings.Repeat("9007199254740991, ", 1000)}).Expect(t, http.StatusOK)
}
