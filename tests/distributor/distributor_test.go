package distributor_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig"
	"keyledger/internal/testrig/server"
	"keyledger/internal/testrig/views"
)

func TestDistributors(t *testing.T) {
	server.Each(t, func(t *testing.T, s *server.Server) {
		t.Run("each reply has exactly its documented fields", func(t *testing.T) { repliesHaveTheirFields(t, s) })
		for name, test := range map[string]func(*testing.T, *server.Server){
			"an update changes only what it names":      anUpdateChangesOnlyWhatItNames,
			"lists are filtered, and newest first":      listsAreFiltered,
			"a batch is all or nothing":                 aBatchIsAllOrNothing,
			"a level governs its keys as it stands":     aLevelGovernsItsKeys,
			"a level reads back with its meaning":       aLevelReadsBackWithItsMeaning,
			"two nodes never allocate past the total":   twoNodesNeverOverallocate,
			"the total caps oversold keys":              theTotalCapsOversoldKeys,
			"no total is 0 here and null in /v1":        noTotalIsZeroHere,
			"bad input names its field":                 badInputNamesItsField,
			"a signature is good once, for 30 s":        aSignatureIsGoodOnce,
			"every route needs a working master key":    everyRouteNeedsAMasterKey,
			"no route reaches another's keys or levels": noRouteReachesAnothers,
		} {
			t.Run(name, func(t *testing.T) { test(t, s) })
		}
		views.MatchReplay(t, s)
	}, inZone("Asia/Shanghai"))
}

func repliesHaveTheirFields(t *testing.T, s *server.Server) {
	s.Clock.Set(time.Date(2026, 7, 15, 17, 30, 15, 5e8, time.UTC))
	d := newDistributor(t, s, JSON{"name": "Alpha", "monthlyQuota": 1000, "maxKeys": 5, "level": "premium"})
	d.shows("levels", []string{})
	d.shows("sub-keys", JSON{"list": []JSON{}, "total": 0, "page": 1, "page_size": 10})
	isExactly(t, d.call(http.MethodGet, "sub-keys/export", nil), http.StatusOK, []JSON{})

	reply := d.call(http.MethodPost, "sub-keys", JSON{
		"name": "客户A", "monthly_quota": 100, "rate_limit": 60, "max_time_range": 86400, "expires_in": 3600, "metadata": `{"id":"1"}`, "extra": 1,
	})
	created := reply.Expect(t, http.StatusOK).Object("data")
	key := signer{s, t, d.account, created.Text("access_key"), created.Text("secret_key")}
	assert.Regexp(t, `^sub_ak_\w+ sub_sk_\w+$`, key.accessKey+" "+key.secret)
	isExactly(t, reply, http.StatusOK, JSON{"success": true, "data": JSON{
		"access_key": key.accessKey, "secret_key": key.secret, "name": "客户A", "level": "premium",
		"created_at": "2026-07-16T01:30:15+08:00", "expires_at": "2026-07-16T02:30:15+08:00",
	}})
	require.Equal(t, "VALID", key.spend(nil))

	common := JSON{"access_key": key.accessKey, "name": "客户A", "status": 1, "monthly_quota": 100}
	terms := common.With(JSON{"rate_limit": 60, "max_time_range": 86400})
	d.shows(key.route(), terms.With(JSON{"expires_at": "2026-07-16T02:30:15+08:00", "metadata": `{"id":"1"}`}))
	d.shows("sub-keys", JSON{"list": []JSON{terms.With(JSON{"expires_at": s.Clock.Now().Unix() + 3600})}, "total": 1, "page": 1, "page_size": 10})
	export := d.call(http.MethodGet, "sub-keys/export", nil)
	isExactly(t, export, http.StatusOK, []JSON{common.With(JSON{"used_quota": 1, "created_at": "2026-07-16"})})
	assert.Contains(t, export.Header.Get("Content-Disposition"), "attachment")

	d.does(http.MethodPost, d.subKey(JSON{"monthly_quota": 50}).route()+"/disable", nil)
	d.shows("info", JSON{"access_key": d.accessKey, "name": "Alpha", "level": "premium", "max_sub_keys": 5, "sub_key_count": 2, "max_total_quota": 1000})
	d.shows("quota", JSON{"max_total_quota": 1000, "allocated_quota": 150, "available_quota": 850, "used_quota": 1, "remaining_quota": 999})
	d.shows("sub-keys/stats", JSON{
		"total_sub_keys": 2, "active_sub_keys": 1, "disabled_sub_keys": 1, "total_quota": 1000, "used_quota": 1, "remaining_quota": 999,
	})

	reset, renewed := d.call(http.MethodPost, key.route()+"/reset-secret", nil), key
	renewed.secret = reset.Expect(t, http.StatusOK).Object("data").Text("secret_key")
	isExactly(t, reset, http.StatusOK, JSON{"success": true, "data": JSON{"access_key": key.accessKey, "secret_key": renewed.secret}})
	assert.Equal(t, []string{"BAD_SIGNATURE", "VALID"}, []string{key.spend(nil), renewed.spend(nil)})
	d.get(key.route()).Has(t, common)
}

func anUpdateChangesOnlyWhatItNames(t *testing.T, s *server.Server) {
	d := newDistributor(t, s, nil)
	want := JSON{"name": "before", "monthly_quota": 10, "rate_limit": 60, "max_time_range": 100, "metadata": "{}"}
	key := d.subKey(want)
	for _, change := range []JSON{
		{"name": "after"}, {"status": 0}, {"status": 1}, {"monthly_quota": 20}, {"rate_limit": 0}, {"max_time_range": 0}, {"metadata": ""},
	} {
		d.does(http.MethodPut, key.route(), change)
		want = want.With(change)
		d.get(key.route()).Has(t, want)
	}
	assert.Equal(t, "VALID", key.spend(JSON{"timeRange": 101}))

	d.does(http.MethodPut, key.route(), JSON{"expires_in": 60})
	d.does(http.MethodPut, key.route(), JSON{"name": nil, "status": nil, "monthly_quota": nil, "expires_in": nil, "level": nil})
	s.Clock.Advance(59 * time.Second)
	assert.Equal(t, "VALID", key.spend(nil))
	s.Clock.Advance(time.Second)
	assert.Equal(t, "EXPIRED", key.spend(nil))
	d.does(http.MethodPut, key.route(), JSON{"expires_in": 0})
	d.get(key.route()).Has(t, want.With(JSON{"expires_at": nil}))
	assert.Equal(t, "VALID", key.spend(nil))

	d.does(http.MethodDelete, key.route(), nil)
	assert.Equal(t, "NOT_FOUND", key.spend(nil))
	refused(t, d.call(http.MethodGet, key.route(), nil), http.StatusBadRequest, noSubKey)
	refused(t, d.call(http.MethodDelete, key.route(), nil), http.StatusBadRequest, noSubKey)
}

func listsAreFiltered(t *testing.T, s *server.Server) {
	d := newDistributor(t, s, nil)
	var keys []signer
	for _, name := range []string{"Ärger GmbH", "100% b", "客户", "gone"} {
		keys = append(keys, d.subKey(JSON{"name": name}))
	}
	d.does(http.MethodPost, keys[1].route()+"/disable", nil)
	d.does(http.MethodDelete, keys[3].route(), nil)
	names := func(rows []JSON) (names []string) {
		for _, row := range rows {
			names = append(names, row.Text("name"))
		}
		return names
	}
	for query, want := range map[string][]string{
		"status=&keyword=":      {"客户", "100% b", "Ärger GmbH"},
		"status=1":              {"客户", "Ärger GmbH"},
		"status=0":              {"100% b"},
		"keyword=%25":           {"100% b"},
		"keyword=%C3%A4RGER":    {"Ärger GmbH"},
		"keyword=%25&status=1":  nil,
		"keyword=distributor_a": nil,
		"keyword=" + strings.ToUpper(keys[2].accessKey[4:]): {"客户"},
	} {
		page := d.get("sub-keys?"+query).Has(t, JSON{"total": len(want)})
		assert.Equal(t, want, names(page.List("list")), query)
		var exported []JSON
		d.call(http.MethodGet, "sub-keys/export?"+query, nil).Decode(t, &exported)
		assert.Equal(t, want, names(exported), query)
	}
	assert.Equal(t, []string{"Ärger GmbH"}, names(d.get("sub-keys?page=2&page_size=2").Has(t, JSON{"total": 3}).List("list")))
	assert.Empty(t, d.get("sub-keys?page=2147483647&page_size=1000").List("list"))
}

func aBatchIsAllOrNothing(t *testing.T, s *server.Server) {
	d := newDistributor(t, s, nil)
	a, b := d.subKey(nil), d.subKey(nil)
	both := JSON{"access_keys": []string{a.accessKey, b.accessKey, a.accessKey}}
	refused(t, d.call(http.MethodPost, "sub-keys/batch-disable", JSON{"access_keys": []string{a.accessKey, "sub_ak_unknown"}}), http.StatusBadRequest, noSubKey)
	assert.Equal(t, "VALID", a.spend(nil))
	d.does(http.MethodPost, "sub-keys/batch-disable", both)
	assert.Equal(t, []string{"DISABLED", "DISABLED"}, []string{a.spend(nil), b.spend(nil)})
	d.does(http.MethodPost, a.route()+"/enable", nil)
	assert.Equal(t, []string{"VALID", "DISABLED"}, []string{a.spend(nil), b.spend(nil)})
	d.does(http.MethodPost, "sub-keys/batch-enable", both)
	assert.Equal(t, []string{"VALID", "VALID"}, []string{a.spend(nil), b.spend(nil)})
}

func TestAnExportIsWholePastOnePage(t *testing.T) {
	testrig.Long(t)
	const workers, each = 21, 48
	d := newDistributor(t, server.Start(t, server.SQLite(t)), nil)
	var want []string
	for _, made := range testrig.Parallel(workers, func(int) (made []string) {
		for range each {
			made = append(made, d.Key(t, JSON{"id": d.account}, nil).Text("accessKey"))
		}
		return made
	}) {
		want = append(want, made...)
	}
	var exported []struct {
		AccessKey string `json:"access_key"`
	}
	d.call(http.MethodGet, "sub-keys/export", nil).Decode(t, &exported)
	var got []string
	for _, row := range exported {
		got = append(got, row.AccessKey)
	}
	assert.Equal(t, testrig.Count(want), testrig.Count(got))
	d.get("quota").Has(t, JSON{"allocated_quota": workers * each * 1000})
}
