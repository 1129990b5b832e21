package distributor_test

import (
	"net/http"
	"net/url"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"keyledger/internal/testrig/server"
)

func aLevelGovernsItsKeys(t *testing.T, s *server.Server) {
	d, ask := newDistributor(t, s, nil), JSON{"resource": "futures", "action": "HISTORY"}
	d.does(http.MethodPut, "levels/gold", gold)
	key, own, plain := d.subKey(JSON{"level": "gold"}), d.subKey(JSON{"level": "gold", "rate_limit": 9, "max_time_range": 7200}), d.subKey(nil)
	d.get(key.route()).Has(t, JSON{"monthly_quota": 50, "rate_limit": 2, "max_time_range": 3600})
	d.get(own.route()).Has(t, JSON{"monthly_quota": 50, "rate_limit": 9, "max_time_range": 7200})

	long := ask.With(JSON{"timeRange": 3601})
	assert.Equal(t, []string{"FORBIDDEN", "TIME_RANGE_EXCEEDED", "VALID", "VALID", "RATE_LIMITED"},
		[]string{key.spend(ask.With(JSON{"action": "OTHER"})), key.spend(long), key.spend(ask), key.spend(ask), key.spend(ask)})
	assert.Equal(t, []string{"VALID", "VALID", "VALID"}, []string{own.spend(long), own.spend(long), own.spend(long)})

	d.does(http.MethodPut, "levels/gold", JSON{"request_limits": JSON{"max_request": 70}, "permissions": []JSON{{"resource_type": "spot"}}})
	d.get(key.route()).Has(t, JSON{"monthly_quota": 50, "rate_limit": 0, "max_time_range": 0})
	assert.Equal(t, []string{"FORBIDDEN", "VALID"}, []string{key.spend(ask), key.spend(long.With(JSON{"resource": "spot"}))})

	assert.Equal(t, "VALID", plain.spend(ask))
	d.does(http.MethodPut, plain.route(), JSON{"level": "gold"})
	d.get("quota").Has(t, JSON{"allocated_quota": 50 + 50 + 70})

	d.does(http.MethodDelete, "levels/gold", nil)
	s.Clock.Advance(time.Minute)
	assert.Equal(t, "FORBIDDEN", plain.spend(JSON{"resource": "spot"}))
	d.does(http.MethodPut, plain.route(), JSON{"level": "Default"})
	assert.Equal(t, "VALID", plain.spend(ask))
	d.does(http.MethodPut, "levels/Default", JSON{"permissions": []JSON{}})
	assert.Equal(t, "FORBIDDEN", plain.spend(ask))
}

func aLevelReadsBackWithItsMeaning(t *testing.T, s *server.Server) {
	d, noLimits := newDistributor(t, s, nil), JSON{"max_time_range": 0, "max_request": 0, "request_rate_limit": 0}
	for name, c := range map[string]struct{ put, want JSON }{
		"gold":      {gold, gold},
		"Open":      {JSON{}, JSON{"request_limits": noLimits, "permissions": nil}},
		"金 / a?b%c": {JSON{"permissions": []JSON{}}, JSON{"request_limits": noLimits, "permissions": []JSON{}}},
		"all": {
			JSON{"permissions": []JSON{{"resource_type": "spot"}}},
			JSON{"request_limits": noLimits, "permissions": []JSON{{"resource_type": "spot", "actions": []string{}}}},
		},
	} {
		route := "levels/" + url.PathEscape(name)
		for _, body := range []JSON{c.put, c.want} {
			d.does(http.MethodPut, route, body)
			d.shows(route, c.want)
		}
	}
	d.does(http.MethodDelete, "levels/all", nil)
	d.shows("levels", []string{"Open", "gold", "金 / a?b%c"})
}
