package orders_test

import (
	"bytes"
	"fmt"
	"mime/multipart"
	"net/http"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig"
	"keyledger/internal/testrig/server"
	"keyledger/internal/testrig/views"
)

func TestOrders(t *testing.T) {
	server.Each(t, func(t *testing.T, s *server.Server) {
		for name, test := range map[string]func(*testing.T, *server.Server){
			"parallel orders on two nodes never overdraw":  parallelOrdersNeverOverdraw,
			"a repeated order is one order":                aRepeatedOrderIsOneOrder,
			"fields come from a query or either form":      fieldsComeFromAQueryOrEitherForm,
			"checks run in their documented order":         checksRunInOrder,
			"a batch has an entry for each number":         aBatchHasAnEntryForEachNumber,
			"no merchant sees another's orders":            noMerchantSeesAnothersOrders,
			"both sides agree on whether a key works":      bothSidesAgreeOnAKey,
			"an order is listed as it was reported":        anOrderIsListedAsReported,
			"a bad report changes nothing":                 aBadReportChangesNothing,
			"an erasure blanks links and keeps the books":  anErasureBlanksLinks,
			"parallel first top-ups open one merchant":     parallelFirstTopUpsOpenOneMerchant,
			"a top-up enables, and renames only if asked":  aTopUpEnablesAndRenames,
			"a top-up takes only a merchant's current key": aTopUpTakesOnlyAMerchantsKey,
		} {
			t.Run(name, func(t *testing.T) { test(t, s) })
		}
		views.MatchReplay(t, s)
	})
}

func parallelOrdersNeverOverdraw(t *testing.T, s *server.Server) {
	first := newMerchant(t, s.Client, 500)
	nodes := []merchant{first, first.on(s.Another(t))}
	outcomes := testrig.Count(testrig.Parallel(24, func(i int) string { return nodes[i%2].add(30, nil).Text }))
	assert.Equal(t, 8, outcomes[`{"error":"insufficient credit"}`+"\n"])
	assert.Len(t, outcomes, 1+16, "each order has a number of its own")
	first.hasCredit("20")

	for _, m := range nodes {
		earlier, _ := strconv.Atoi(m.order(1))
		later, _ := strconv.Atoi(m.order(1))
		assert.Greater(t, later, earlier)
	}
}

func aRepeatedOrderIsOneOrder(t *testing.T, s *server.Server) {
	m := newMerchant(t, s.Client, 10)
	refused(t, m.add(11, once("cart")), http.StatusBadRequest, "insufficient credit")
	nodes := []merchant{m, m.on(s.Another(t))}
	numbers := testrig.Parallel(6, func(i int) string { return nodes[i%2].add(6, once("cart")).Expect(t, http.StatusOK).Text("order") })
	assert.Len(t, testrig.Count(numbers), 1)
	refused(t, m.add(1, once("cart")), http.StatusConflict, "Idempotency-Key was already used with other input")
	m.hasCredit("4")

	m.report(numbers[0], JSON{"status": "Canceled"}).Expect(t, http.StatusOK)
	m.add(6, once("cart")).Expect(t, http.StatusOK).Has(t, JSON{"order": numbers[0]})
	m.hasCredit("10")
	assert.NotEqual(t, numbers[0], newMerchant(t, s.Client, 10).add(6, once("cart")).Expect(t, http.StatusOK).Text("order"))
}

func fieldsComeFromAQueryOrEitherForm(t *testing.T, s *server.Server) {
	m := newMerchant(t, s.Client, 10)
	fields := JSON{"key": " " + m.key + " ", "action": "ADD", "link": link, "quantity": 1, "service": 7}
	var body bytes.Buffer
	parts := multipart.NewWriter(&body)
	for name, value := range fields {
		require.NoError(t, parts.WriteField(name, fmt.Sprint(value)))
	}
	require.NoError(t, parts.Close())
	for _, request := range []server.Request{
		{Path: "/api?" + form(fields).Encode()},
		{Path: "/api?action=balance&quantity=5", Body: form(fields)},
		{Path: "/api", Body: body.String(), Header: map[string]string{"Content-Type": parts.FormDataContentType()}},
	} {
		request.Method = http.MethodPost
		assert.IsType(t, "", s.Do(t, request).Expect(t, http.StatusOK)["order"])
	}
	m.hasCredit("7")
}

func checksRunInOrder(t *testing.T, s *server.Server) {
	m := newMerchant(t, s.Client, 10)
	for _, c := range []struct {
		action string
		fields JSON
		status int
		text   string
	}{
		{"add", JSON{"key": " "}, 401, "missing key"},
		{"other", JSON{"key": ""}, 401, "missing key"},
		{"add", JSON{"key": "unknown"}, 401, "invalid key"},
		{"other", JSON{"key": "unknown"}, 401, "invalid key"},
		{"", nil, 400, "invalid action"},
		{"refill", nil, 400, "invalid action"},
		{"add", nil, 400, "invalid quantity"},
		{"add", JSON{"quantity": 0}, 400, "invalid quantity"},
		{"add", JSON{"quantity": -1, "link": link}, 400, "invalid quantity"},
		{"add", JSON{"quantity": "1.5", "link": link}, 400, "invalid quantity"},
		{"add", JSON{"quantity": "9223372036854775808", "link": link}, 400, "invalid quantity"},
		{"add", JSON{"quantity": 11}, 400, "invalid link"},
		{"add", JSON{"quantity": 11, "link": "https://example.com/ZM8ab/"}, 400, "invalid link"},
		{"add", JSON{"quantity": 11, "link": link}, 400, "insufficient credit"},
		{"add", JSON{"quantity": "9223372036854775807", "link": link}, 400, "insufficient credit"},
		{"add", JSON{"quantity": 1, "link": link + "\x00"}, 400, "link must not contain a NUL character"},
		{"add", JSON{"quantity": 1, "link": strings.Repeat("1", 1<<20)}, 413, "the body must be at most 64 KiB"},
		{"status", nil, 400, "missing order/orders"},
		{"status", JSON{"order": "x", "orders": 1}, 400, "invalid order"},
		{"status", JSON{"order": 0}, 400, "invalid order"},
		{"status", JSON{"orders": " ,x,-1"}, 400, "invalid orders"},
		{"status", JSON{"order": "9223372036854775807"}, 404, "order not found"},
	} {
		refused(t, m.call(c.action, c.fields), c.status, c.text)
	}
	m.hasCredit("10")
}

func aBatchHasAnEntryForEachNumber(t *testing.T, s *server.Server) {
	m := newMerchant(t, s.Client, 10)
	order := m.order(3)
	assert.JSONEq(t, `{"`+order+`": {"charge": "0.00000", "start_count": "0", "status": "Pending", "remains": "3"}, "999999": {"error": "order not found"}}`,
		m.call("status", JSON{"orders": " " + order + " ,,x,999999," + order + ","}).Text)

	var list strings.Builder
	for number := range 1000 {
		fmt.Fprintf(&list, "%d,", number+1)
	}
	assert.Len(t, m.call("status", JSON{"orders": list.String()}).Expect(t, http.StatusOK), 1000)
	refused(t, m.call("status", JSON{"orders": list.String() + "1001"}), http.StatusBadRequest, "orders must list at most 1000 numbers")
}

func noMerchantSeesAnothersOrders(t *testing.T, s *server.Server) {
	owner, other := newMerchant(t, s.Client, 10), newMerchant(t, s.Client, 20)
	order := owner.order(4)
	refused(t, other.call("status", JSON{"order": order}), http.StatusNotFound, "order not found")
	other.call("status", JSON{"orders": order}).Expect(t, http.StatusOK).Has(t, JSON{order: JSON{"error": "order not found"}})
	for path, method := range map[string]string{"": http.MethodGet, "/" + order: http.MethodGet, "/" + order + "/progress": http.MethodPost} {
		s.Do(t, server.Request{Method: method, Path: "/v1/orders" + path, Token: other.key, Body: JSON{"status": "Canceled"}}).Expect(t, http.StatusUnauthorized)
	}
	says(t, topUp(t, s.Client, JSON{"api_key": owner.key, "password": other.key}, nil), http.StatusUnauthorized, "invalid password")
	owner.status(order).Has(t, JSON{"status": "Pending"})
	owner.hasCredit("6")
	other.hasCredit("20")
}

func bothSidesAgreeOnAKey(t *testing.T, s *server.Server) {
	gives := func(m merchant, want string) {
		t.Helper()
		for _, reply := range []server.Reply{m.add(1, nil), m.call("balance", nil)} {
			if want == "" {
				reply.Expect(t, http.StatusOK)
			} else {
				refused(t, reply, http.StatusUnauthorized, want)
			}
		}
	}
	m := newMerchant(t, s.Client, 100)
	key, order := "/v1/keys/"+m.keyID, m.order(1)
	for _, path := range []string{key, "/v1/accounts/" + m.account} {
		m.manage(http.MethodPost, path+"/disable", nil)
		gives(m, "key disabled")
		refused(t, m.call("add", nil), http.StatusUnauthorized, "key disabled")
		m.manage(http.MethodPost, path+"/enable", nil)
		gives(m, "")
	}

	rotated := m
	rotated.key = m.manage(http.MethodPost, key+"/rotate", JSON{"graceSeconds": 3600}).Text("key")
	s.Clock.Advance(time.Hour - time.Second)
	gives(m, "")
	s.Clock.Advance(time.Second)
	gives(m, "invalid key")
	gives(rotated, "")
	rotated.status(order)

	m.manage(http.MethodPatch, key, JSON{"expiresAt": s.Clock.Now()})
	gives(rotated, "key disabled")
	m.manage(http.MethodDelete, key, nil)
	gives(rotated, "invalid key")

	erased := newMerchant(t, s.Client, 100)
	m.manage(http.MethodPost, "/v1/accounts/"+erased.account+"/erase", nil)
	gives(erased, "invalid key")

	standard := s.Key(t, s.Account(t, JSON{"credit": 100}), nil)
	m.key = standard.Text("key")
	gives(m, "invalid key")
	m.key = m.manage(http.MethodPost, "/v1/keys/"+standard.Text("id")+"/rotate", nil).Text("key")
	gives(m, "invalid key")
}
