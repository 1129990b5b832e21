package gateway_test

import (
	"fmt"
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig/server"
)

func TestAnEndpointNamesItsRangeParameters(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	for id, names := range map[string]JSON{"candles": {"startParam": "since"}, "fills": {"startParam": "startTime", "endParam": "endTime"}, "plain": {}} {
		stored := s.Admin(t, http.MethodPut, "/v1/endpoints/"+id, names.With(JSON{"path": "/" + id})).Expect(t, http.StatusOK).Has(t, names)
		require.Equal(t, stored, s.Admin(t, http.MethodPut, "/v1/endpoints/"+id, stored).Expect(t, http.StatusOK))
	}
	s = s.Restart(t)
	key := s.Key(t, nil, JSON{"maxTimeRange": 86400})
	now := s.Clock.Now().Unix()
	day, year := now-86400, now-365*86400
	for uri, want := range map[string]string{
		"/candles":                                                    "VALID",
		fmt.Sprint("/candles?since=", day):                            "VALID",
		fmt.Sprint("/candles?since=", year):                           "TIME_RANGE_EXCEEDED",
		fmt.Sprint("/candles?Since=", year):                           "TIME_RANGE_EXCEEDED",
		fmt.Sprint("/candles?since=", year, "&end_time=", year+1):     "TIME_RANGE_EXCEEDED",
		fmt.Sprint("/candles?since=", year, "&=", year+1):             "TIME_RANGE_EXCEEDED",
		fmt.Sprint("/fills?startTime=", year, "000&endTime=", year+1): "VALID",
		fmt.Sprint("/fills?startTime=", year, "&endTime=", now):       "TIME_RANGE_EXCEEDED",
		fmt.Sprint("/fills?start_time=", day):                         "TIME_RANGE_EXCEEDED",
		fmt.Sprint("/plain?start_time=", day):                         "VALID",
		fmt.Sprint("/plain?start_time=", year):                        "TIME_RANGE_EXCEEDED",
	} {
		assert.Equal(t, want, ask(t, s, uri, key).Header.Get("Keyledger-Code"), uri)
	}
	for field, names := range map[string]JSON{"startParam": {"endParam": "to"}, "endParam": {"startParam": "at", "endParam": "at"}} {
		require.Regexp(t, "^"+field+" ", s.Admin(t, http.MethodPut, "/v1/endpoints/bad", names).Expect(t, http.StatusBadRequest)["detail"])
	}
}
