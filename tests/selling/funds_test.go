package selling_test

import (
	"net/http"
	"net/url"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig"
	"keyledger/internal/testrig/server"
	"keyledger/internal/testrig/views"
)

func TestFunds(t *testing.T) {
	server.Each(t, func(t *testing.T, s *server.Server) {
		nodes := []*server.Server{s, s.Another(t)}

		t.Run("are drawn at the marked-up price, past zero, and then refuse", func(t *testing.T) {
			c := newCustomer(t, s, JSON{"funds": "2", "priceMultiplier": "1.2"}, nil)
			c.use(nil).Has(t, JSON{"cost": "1.2"})
			c.verify(nil).Object("remaining").Has(t, JSON{"cost": "0.8"})
			then := s.Clock.Now()
			s.Clock.Advance(time.Second)
			c.use(JSON{"id": "second"})
			c.use(JSON{"id": "second"}).Has(t, JSON{"status": "duplicate"})
			c.hasFunds("-0.4")
			s.Get(t, c.path+"?at="+url.QueryEscape(then.Format(time.RFC3339))).Has(t, JSON{"funds": "0.8"})
			c.verify(nil).Has(t, JSON{"code": "INSUFFICIENT_FUNDS", "limitedBy": "account"}).Object("remaining").Has(t, JSON{"cost": "0"})
			call := server.Request{Method: http.MethodGet, Path: "/v1/forward-auth", Token: c.key.Text("key"), Header: map[string]string{"Keyledger-Token": server.Gateway}}
			s.Do(t, call).Expect(t, http.StatusPaymentRequired).Has(t, JSON{"code": "INSUFFICIENT_FUNDS"})
			c.void("second", "second")
			c.hasFunds("0.8")
			s.Do(t, call).Expect(t, http.StatusOK)
		})

		t.Run("come after credit and before a cost limit, and treat models as that does", func(t *testing.T) {
			s.Admin(t, http.MethodPut, "/v1/prices/own", JSON{"gratis": JSON{"input_cost_per_token": 0, "output_cost_per_token": 0}}).Expect(t, http.StatusOK)
			c := newCustomer(t, s, JSON{"funds": "0"}, nil)
			c.verify(JSON{"model": "gratis"}).Has(t, JSON{"code": "VALID"})
			c.verify(JSON{"model": "unheard-of"}).Has(t, JSON{"code": "UNPRICED_MODEL"})
			c.change(JSON{"costLimit": "0"})
			c.verify(JSON{"credits": 1}).Has(t, JSON{"code": "INSUFFICIENT_CREDIT"})
			c.verify(nil).Has(t, JSON{"code": "INSUFFICIENT_FUNDS"})
		})

		t.Run("are never overdrawn by holds and withdrawals that race on two nodes", func(t *testing.T) {
			c := newCustomer(t, s, JSON{"funds": "1"}, nil)
			keys := []JSON{c.key, s.Key(t, c.account, nil), s.Key(t, c.account, nil)}
			won := 0
			for _, ok := range testrig.Parallel(40, func(i int) bool {
				if i%5 == 0 {
					return nodes[i%2].Admin(t, http.MethodPost, c.path+"/funds", JSON{"amount": "-0.1"}).Status == http.StatusOK
				}
				return nodes[i%2].Verify(t, JSON{"key": keys[i%3]["key"], "hold": JSON{"amount": "0.1"}})["valid"] == true
			}) {
				if ok {
					won++
				}
			}
			require.Equal(t, 10, won)
			account := s.Get(t, c.path)
			require.Equal(t, account["funds"], account["heldCost"])
		})

		t.Run("get back what a hold did not need, by settling or by expiring", func(t *testing.T) {
			c := newCustomer(t, s, JSON{"funds": "5", "priceMultiplier": "2"}, nil)
			held := c.verify(JSON{"hold": JSON{"amount": "3"}})
			c.verify(JSON{"hold": JSON{"amount": "2", "ttlSeconds": 5}}).Has(t, JSON{"valid": true})
			refused(t, c.fund(JSON{"amount": "-0.01"}, ""), http.StatusConflict, "held")
			c.use(JSON{"holdId": held["holdId"]})
			c.self().Has(t, JSON{"funds": "3", "heldCost": "2"}).Object("remaining").Has(t, JSON{"cost": "1"})
			s.Clock.Advance(5 * time.Second)
			refused(t, c.fund(JSON{"amount": "-3.000000000001"}, ""), http.StatusConflict, "$3")
			c.fund(JSON{"amount": "-3"}, "").Expect(t, http.StatusOK)
			c.hasFunds("0")
		})

		t.Run("move once for an Idempotency-Key", func(t *testing.T) {
			c, payment := newCustomer(t, s, nil, nil), JSON{"amount": "5", "reason": "invoice 7"}
			c.fund(JSON{"amount": "-1"}, "paid").Expect(t, http.StatusConflict)
			testrig.Parallel(6, func(i int) JSON {
				there := c
				there.s = nodes[i%2]
				return there.fund(payment, "paid").Expect(t, http.StatusOK).Has(t, JSON{"funds": "5", "prepaid": true})
			})
			for range 2 {
				c.fund(JSON{"amount": "-4"}, "refund").Expect(t, http.StatusOK).Has(t, JSON{"funds": "1"})
			}
			c.change(JSON{"prepaid": false})
			c.fund(payment.With(JSON{"amount": 5.0}), "paid").Expect(t, http.StatusOK).Has(t, JSON{"funds": "5", "prepaid": false})
			c.fund(payment.With(JSON{"amount": "6"}), "paid").Expect(t, http.StatusConflict)
			c.fund(payment.With(JSON{"reason": "invoice 8"}), "paid").Expect(t, http.StatusConflict)
			credit := server.Request{Method: http.MethodPost, Path: c.path + "/credit", Token: server.Admin, Body: JSON{"amount": 5}, Header: map[string]string{"Idempotency-Key": "paid"}}
			s.Do(t, credit).Expect(t, http.StatusOK).Has(t, JSON{"credit": 5})
			c.hasFunds("1")
		})

		t.Run("are drawn only while the account is prepaid, and a void returns only that", func(t *testing.T) {
			c := newCustomer(t, s, nil, nil)
			c.use(JSON{"id": "before"})
			c.hasFunds(nil)
			c.change(JSON{"prepaid": true}).Has(t, JSON{"funds": "0"})
			c.use(JSON{"id": "during"})
			c.verify(nil).Has(t, JSON{"code": "INSUFFICIENT_FUNDS"})
			c.change(JSON{"prepaid": false})
			c.use(JSON{"id": "after"})
			c.verify(nil).Has(t, JSON{"code": "VALID"}).Object("remaining").Has(t, JSON{"cost": nil})
			c.hasFunds("-1")
			c.void("during")
			c.fund(JSON{"amount": "3"}, "").Expect(t, http.StatusOK).Has(t, JSON{"prepaid": true})
			c.void("before", "after")
			c.hasFunds("3")
		})

		t.Run("pay for a late price at the multiplier of its record", func(t *testing.T) {
			c := newCustomer(t, s, JSON{"priceMultiplier": "1.5"}, nil)
			c.use(JSON{"id": "late", "model": "priced-later"}).Has(t, JSON{"cost": nil})
			c.change(JSON{"priceMultiplier": "9"})
			c.fund(JSON{"amount": "10"}, "")
			priceLater(t, s, "priced-later")
			c.hasFunds("8.5")
			c.void("late")
			c.hasFunds("10")
		})

		t.Run("pay a stated cost as it is, and a list cost multiplied", func(t *testing.T) {
			c := newCustomer(t, s, JSON{"funds": "10", "priceMultiplier": "0.5"}, nil)
			c.use(JSON{"cost": "2"}).Has(t, JSON{"cost": "2"})
			c.use(JSON{"listCost": "0.000000000005"}).Has(t, JSON{"cost": "0.000000000002"})
			c.change(JSON{"priceMultiplier": 0})
			c.use(nil).Has(t, JSON{"cost": "0"})
			c.change(JSON{"priceMultiplier": nil}).Has(t, JSON{"priceMultiplier": "1"})
			c.use(nil)
			c.hasFunds("6.999999999998")
		})

		views.MatchReplay(t, s)
	})
}

func TestBadInputNamesItsFieldAndChangesNothing(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	c := newCustomer(t, s, JSON{"funds": "1"}, nil)
	before := s.Events(t, "")
	for _, amount := range []any{nil, "0", "", "ten", "1,5", "1e13", "-1e13", "0.0000000000001", true} {
		refused(t, c.fund(JSON{"amount": amount}, ""), http.StatusBadRequest, "amount")
	}
	for field, values := range map[string][]any{
		"priceMultiplier": {"-0.1", "1000.000000000001", "20%", ""}, "prepaid": {nil, "yes"}, "funds": {"-1", "1e13", "x"},
		"email": {"nobody", "Name <name@example.com>", 7}, "externalId": {"two\nlines", 7},
	} {
		for _, value := range values {
			refused(t, c.patch(JSON{"name": "renamed", field: value}), http.StatusBadRequest, field)
			refused(t, s.Admin(t, http.MethodPost, "/v1/accounts", JSON{"name": "new", field: value}), http.StatusBadRequest, field)
		}
	}
	refused(t, c.patch(JSON{"funds": "5"}), http.StatusBadRequest, "funds")
	require.Equal(t, before, s.Events(t, ""))
}

func TestAVoidLeavesThePartnersFigures(t *testing.T) {
	server.EachSQL(t, func(t *testing.T, s *server.Server) {
		key := s.Partner(t, "create", JSON{"name": "reseller"})
		id := s.Verify(t, JSON{"key": key["apiKey"]})["keyId"]
		figures := func() []JSON {
			return []JSON{s.Partner(t, "usage", JSON{"key_name": "reseller"}), s.Partner(t, "usage-details", JSON{"key_name": "reseller"})}
		}
		s.Usage(t, dollar.With(JSON{"keyId": id}))
		before := figures()
		before[0].Has(t, JSON{"totalCost": 1})
		s.Usage(t, dollar.With(JSON{"keyId": id, "id": "today", "requests": 4}))
		s.Usage(t, JSON{"keyId": id, "id": "last week", "at": s.Clock.Now().AddDate(0, 0, -7)})
		s.Usage(t, JSON{"keyId": id, "id": "unpriced", "model": "unheard-of"})
		figures()[1].Object("totalStats").Has(t, JSON{"requests": 7})
		void(t, s, id, "today", "last week", "unpriced")
		require.Equal(t, before, figures())
	})
}
