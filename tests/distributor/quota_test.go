package distributor_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/internal/app/node"
	"keyledger/internal/testrig"
	"keyledger/internal/testrig/server"
	"keyledger/internal/testrig/views"
)

func twoNodesNeverOverallocate(t *testing.T, s *server.Server) {
	d := newDistributor(t, s, JSON{"monthlyQuota": 100, "maxKeys": 4})
	nodes := []signer{d, d}
	nodes[1].Server = s.Another(t)
	statuses := testrig.Parallel(10, func(i int) int {
		return nodes[i%2].call(http.MethodPost, "sub-keys", JSON{"name": "x", "monthly_quota": 30}).Status
	})
	assert.Equal(t, map[int]int{200: 3, 400: 7}, testrig.Count(statuses))

	rest := d.subKey(nil)
	refused(t, d.call(http.MethodPut, rest.route(), JSON{"monthly_quota": 11}), http.StatusBadRequest,
		"monthly_quota needs 1 more, and the distributor has 0 left to allocate")
	refused(t, d.call(http.MethodPost, "sub-keys", JSON{"name": "x"}), http.StatusBadRequest, "max_sub_keys of 4 has been reached")
	d.setTerms(JSON{"monthlyQuota": 50, "maxKeys": nil})
	refused(t, d.call(http.MethodPost, "sub-keys", JSON{"name": "x"}), http.StatusBadRequest,
		"monthly_quota has no default, since the distributor has nothing left to allocate")
	d.does(http.MethodPut, rest.route(), JSON{"monthly_quota": 9})
	d.get("quota").Has(t, JSON{"allocated_quota": 99, "available_quota": -49})
}

func theTotalCapsOversoldKeys(t *testing.T, s *server.Server) {
	d := newDistributor(t, s, JSON{"monthlyQuota": 10, "oversell": true})
	keys := []signer{d.subKey(JSON{"monthly_quota": 8}), d.subKey(JSON{"monthly_quota": 8})}
	codes := testrig.Parallel(20, func(i int) string { return keys[i%2].spend(nil) })
	assert.Equal(t, map[string]int{"VALID": 10, "QUOTA_EXCEEDED": 10}, testrig.Count(codes))

	d.does(http.MethodDelete, keys[0].route(), nil)
	assert.Equal(t, "QUOTA_EXCEEDED", d.subKey(JSON{"monthly_quota": 8}).spend(nil))
	d.setTerms(JSON{"monthlyQuota": 9})
	isExactly(t, s.Admin(t, http.MethodGet, "/v1/accounts/"+d.account+"/quota", nil), http.StatusOK, JSON{
		"month": "2026-07", "maxTotalQuota": 9, "allocatedQuota": 16, "availableQuota": -7, "usedQuota": 10, "remainingQuota": 0,
	})
	assert.Equal(t, "2026-07 9 16 -7 10 0", reconciled(d)[0])
}

func noTotalIsZeroHere(t *testing.T, s *server.Server) {
	d := newDistributor(t, s, nil)
	require.Equal(t, "VALID", d.subKey(nil).spend(nil))
	d.get("info").Has(t, JSON{"max_sub_keys": 0, "max_total_quota": 0})
	d.shows("quota", JSON{"max_total_quota": 0, "allocated_quota": 1000, "available_quota": 0, "used_quota": 1, "remaining_quota": 0})
	s.Get(t, "/v1/accounts/"+d.account+"/quota").Has(t, JSON{"maxTotalQuota": nil, "allocatedQuota": 1000, "availableQuota": nil, "remainingQuota": nil})
	assert.Equal(t, "2026-07 null 1000 null 1 null", reconciled(d)[0])

	standard := s.Account(t, JSON{"monthlyQuota": 5})
	s.Admin(t, http.MethodPatch, "/v1/keys/"+s.Key(t, standard, nil).Text("id"), JSON{"monthlyQuota": 5}).Expect(t, http.StatusOK)
	s.Admin(t, http.MethodGet, "/v1/accounts/"+standard.Text("id")+"/quota", nil).Expect(t, http.StatusConflict)
	s.Admin(t, http.MethodGet, "/v1/accounts/unknown/quota", nil).Expect(t, http.StatusNotFound)
}

// reconciled returns the analysts' rows: the month, total, allocated, available, used and remaining.
func reconciled(d signer) []string {
	figures := "month"
	for _, column := range []string{"max_total", "allocated", "available", "used", "remaining"} {
		figures += ` || ' ' || coalesce(CAST(` + column + `_quota AS TEXT), 'null')`
	}
	return views.Select[string](d.t, d.Server, `SELECT `+figures+` FROM quota_reconciliation WHERE account_id = ? ORDER BY month`, d.account)
}

func TestAMonthEndsInTheLedgersZoneAndKeepsItsFigures(t *testing.T) {
	server.EachStorage(t, func(t *testing.T, storage node.Storage) {
		// The view runs to the database's own present, so this story lies in the past.
		s := server.Start(t, storage, inZone("Asia/Tokyo"))
		s.Clock.Set(time.Date(2025, 10, 31, 14, 59, 59, 0, time.UTC))
		d := newDistributor(t, s, JSON{"monthlyQuota": 100})
		key, other := d.subKey(JSON{"monthly_quota": 2}), d.subKey(JSON{"monthly_quota": 30})
		d.does(http.MethodPut, other.route(), JSON{"monthly_quota": 40})
		assert.Equal(t, []string{"VALID", "VALID", "QUOTA_EXCEEDED"}, []string{key.spend(nil), key.spend(nil), key.spend(nil)})
		d.get("quota").Has(t, JSON{"allocated_quota": 42, "used_quota": 2})

		s.Clock.Advance(time.Second)
		d.get("quota").Has(t, JSON{"allocated_quota": 42, "used_quota": 0, "remaining_quota": 100})
		s.Get(t, "/v1/accounts/"+d.account+"/quota").Has(t, JSON{"month": "2025-11"})
		assert.Equal(t, "VALID", key.spend(nil))
		var exported []JSON
		d.call(http.MethodGet, "sub-keys/export?keyword="+key.accessKey, nil).Decode(t, &exported)
		exported[0].Has(t, JSON{"used_quota": 1, "created_at": "2025-10-31"})
		d.does(http.MethodDelete, other.route(), nil)

		s.Clock.Set(time.Date(2025, 12, 31, 15, 0, 0, 0, time.UTC))
		d.setTerms(JSON{"monthlyQuota": 500})
		before := time.Now().UTC().Format("2006-01")
		rows := reconciled(d)
		assert.Equal(t, []string{"2025-10 100 42 58 2 98", "2025-11 100 2 98 1 99", "2025-12 100 2 98 0 100", "2026-01 500 2 498 0 500"}, rows[:4])
		const unchanged = " 500 2 498 0 500"
		assert.Contains(t, []string{before + unchanged, time.Now().UTC().Format("2006-01") + unchanged}, rows[len(rows)-1])
		views.MatchReplay(t, s)
	})
}

func TestTheViewReachesAMonthThatTheLedgerHasBegunBeforeTheDatabase(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	s.Clock.Set(time.Date(2100, 1, 31, 0, 0, 0, 0, time.UTC))
	d := newDistributor(t, s, JSON{"monthlyQuota": 100})
	key := d.subKey(nil)
	s.Clock.Advance(24 * time.Hour)
	require.Equal(t, "VALID", key.spend(nil))
	assert.Equal(t, []string{"2100-01 100 100 0 0 100", "2100-02 100 100 0 1 99"}, reconciled(d))
}
