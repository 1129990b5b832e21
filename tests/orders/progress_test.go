package orders_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig"
	"keyledger/internal/testrig/server"
	"keyledger/internal/testrig/views"
)

func TestAnOrderIsRefundedOnceOverNodesAndRestarts(t *testing.T) {
	server.Each(t, func(t *testing.T, s *server.Server) {
		m := newMerchant(t, s.Client, 100)
		order, cancel := m.order(60), JSON{"delivered": 25, "status": "Canceled"}
		nodes := []merchant{m, m.on(s.Another(t))}
		replies := testrig.Parallel(8, func(i int) JSON { return nodes[i%2].report(order, cancel).Expect(t, http.StatusOK) })

		m = m.on(s.Restart(t))
		for _, reply := range append(replies, m.report(order, cancel).Expect(t, http.StatusOK)) {
			assert.Equal(t, m.Get(t, "/v1/orders/"+order), reply)
		}
		for _, change := range []JSON{{"delivered": 26}, {"status": "Partial"}, {"status": "Completed"}, {"startCount": 1}} {
			m.report(order, change).Expect(t, http.StatusConflict).Has(t, JSON{"code": "ORDER_CONFLICT"})
		}
		m.hasCredit("75")
		m.Get(t, "/v1/accounts/"+m.account).Has(t, JSON{"totalCredit": 100})
		assert.Len(t, m.Events(t, "type=CreditRefunded"), 1)
		assert.NotEqual(t, order, m.order(1))
	})
}

func anOrderIsListedAsReported(t *testing.T, s *server.Server) {
	s.Clock.Advance(123456 * time.Microsecond)
	m := newMerchant(t, s.Client, 100)
	begun, done, waiting := m.order(60), m.order(5), m.order(1)
	reported := m.report(begun, JSON{"delivered": 20, "startCount": 3572}).Expect(t, http.StatusOK)
	assert.Equal(t, JSON{
		"id": begun, "accountId": m.account, "link": link, "itemId": "123456", "quantity": json.Number("60"), "delivered": json.Number("20"),
		"startCount": json.Number("3572"), "status": "In progress", "createdAt": s.Clock.Now().Format(time.RFC3339Nano),
	}, reported)
	assert.Equal(t, reported, s.Get(t, "/v1/orders/"+begun))
	assert.Equal(t, JSON{"charge": "0.00000", "start_count": "3572", "status": "In progress", "remains": "40"}, m.status(begun))
	m.report(done, JSON{"delivered": 5}).Expect(t, http.StatusOK)
	m.status(done).Has(t, JSON{"status": "Completed", "remains": "0"})

	list := func(query string) (ids []string, next string) {
		page := s.Do(t, server.Request{Method: http.MethodGet, Path: "/v1/orders?account=" + m.account + query, Token: server.Gateway}).Expect(t, http.StatusOK)
		for _, order := range page.List("items") {
			ids = append(ids, order.Text("id"))
		}
		return ids, page.Text("next")
	}
	first, next := list("&limit=2")
	rest, end := list("&after=" + next)
	inProgress, _ := list("&status=In+progress")
	assert.Equal(t, [][]string{{begun, done}, {waiting}, {begun}}, [][]string{first, rest, inProgress})
	assert.Empty(t, end)
	first, next = list("&order=newest&limit=2")
	later := m.order(1)
	rest, end = list("&order=newest&after=" + next)
	pending, _ := list("&order=newest&status=Pending")
	assert.Equal(t, [][]string{{waiting, done}, {begun}, {later, waiting}}, [][]string{first, rest, pending})
	assert.Empty(t, end)

	type row struct{ Figures, Created string }
	rows := views.Select[row](t, s, `SELECT order_id || ' ' || quantity || ' ' || delivered || ' ' || remains || ' ' || status AS figures,
		created_at AS created FROM order_status WHERE account_id = ? ORDER BY order_id`, m.account)
	require.Len(t, rows, 4)
	assert.Equal(t, begun+" 60 20 40 In progress", rows[0].Figures)
	created, err := time.Parse(time.RFC3339Nano, rows[0].Created)
	require.NoError(t, err)
	assert.Equal(t, s.Clock.Now(), created.UTC())
}

func aBadReportChangesNothing(t *testing.T, s *server.Server) {
	m := newMerchant(t, s.Client, 100)
	order := m.order(60)
	before := m.report(order, JSON{"delivered": 20}).Expect(t, http.StatusOK)
	for status, bodies := range map[int][]JSON{
		http.StatusBadRequest: {{"delivered": -1}, {"delivered": "21"}, {"status": "Cancelled"}, {"remains": 0}},
		http.StatusConflict:   {{"delivered": 19}, {"delivered": 61}, {"status": "Pending"}},
	} {
		for _, body := range bodies {
			m.report(order, body).Expect(t, status)
		}
	}
	for _, unknown := range []string{"999999", "0", "x"} {
		m.report(unknown, JSON{"delivered": 1}).Expect(t, http.StatusNotFound).Has(t, JSON{"code": "ORDER_NOT_FOUND"})
		s.Admin(t, http.MethodGet, "/v1/orders/"+unknown, nil).Expect(t, http.StatusNotFound)
	}
	s.Admin(t, http.MethodGet, "/v1/orders?status=pending", nil).Expect(t, http.StatusBadRequest)
	s.Admin(t, http.MethodGet, "/v1/orders?order=latest", nil).Expect(t, http.StatusBadRequest)
	s.Admin(t, http.MethodGet, "/v1/orders?account=unknown", nil).Expect(t, http.StatusNotFound)
	s.Do(t, server.Request{Method: http.MethodPost, Path: "/v1/orders/" + order + "/progress", Token: server.Auditor, Body: JSON{"delivered": 21}}).
		Expect(t, http.StatusForbidden)
	assert.Equal(t, before, s.Get(t, "/v1/orders/"+order))
}

func anErasureBlanksLinks(t *testing.T, s *server.Server) {
	m := newMerchant(t, s.Client, 100)
	open, closed := m.order(60), m.order(10)
	m.report(closed, JSON{"status": "Completed"}).Expect(t, http.StatusOK)
	history := fmt.Sprint(s.Events(t, "account="+m.account))
	assert.NotContains(t, history, "example.com")
	assert.NotContains(t, history, m.key)

	m.manage(http.MethodPost, "/v1/accounts/"+m.account+"/erase", nil)
	for order, status := range map[string]string{open: "Canceled", closed: "Completed"} {
		blank := JSON{"link": "", "itemId": "", "status": status}
		m.report(order, JSON{"status": status}).Expect(t, http.StatusOK).Has(t, blank)
		s.Get(t, "/v1/orders/"+order).Has(t, blank)
	}
	s.Get(t, "/v1/accounts/"+m.account).Has(t, JSON{"credit": 90})
}

func TestARotatedKeyStopsReadingWhateverTheReadersClockSays(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	s.Merchant(t, "the old key", "Example", "1")
	s.Admin(t, http.MethodPost, "/v1/keys/"+s.Verify(t, server.JSON{"key": "the old key"}).Text("keyId")+"/rotate", nil).Expect(t, http.StatusOK)
	s.Clock.Advance(-time.Second)
	s.Do(t, server.Request{Method: http.MethodPost, Path: "/api", Body: url.Values{"key": {"the old key"}, "action": {"balance"}}}).Expect(t, http.StatusUnauthorized)
}
