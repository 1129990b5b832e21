package usagefile_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestWhatChangesARateIsAskedAboutAndThenSent(t *testing.T) {
	for content, want := range map[string][2]string{
		`{"usage": {"inputTokens": 9}, "contextTokens": 300000}`: {"--column contextTokens=contextTokens", `"contextTokens":300000`},
		`{"usage": {"inputTokens": 9}, "searches": 2}`:           {"--column searches=searches", `"searches":2`},
		`{"usage": {"inputTokens": 9}, "speed": "fast"}`:         {"--ignore-column speed", `"inputTokens"`},
		"inputTokens,contextTokens\n9,300000":                    {"--column contextTokens=contextTokens", `"contextTokens":300000`},
		"ContextTokens,outputTokens\n9,1":                        {"--column inputTokens=ContextTokens", `"inputTokens":9`},
		"inputTokens,speed\n9,Fast":                              {"--column speed=speed", `"format":"anthropic","usage":{"input_tokens":9,"speed":"fast"}`},
		"inputTokens,fast_mode\n9,true":                          {"--column speed=fast_mode", `"speed":"fast"`},
		"inputTokens,inference_geo\n9,us":                        {"--column inferenceGeo=inference_geo", `"inference_geo":"us"`},
		"inputTokens,traffic_type\n9,ON_DEMAND_PRIORITY":         {"--column serviceTier=traffic_type", `"serviceTier":"on_demand_priority"`},
		"inputTokens,tier\n9,fast":                               {"--column serviceTier=tier", `"serviceTier":"fast"`},
		"inputTokens,tier\n9,Batch API":                          {"--column serviceTier=tier", `"serviceTier":"batch"`},
		"inputTokens,batch\n9,Batch API":                         {"--column batch=batch", `"serviceTier":"batch"`},

		"inputTokens,speed,inference_geo,tier,searches\n9,standard,global,ON_DEMAND,0":                  {"", `"usage":{"inputTokens":9}`},
		"inputTokens,speed,inference_geo,region,type\n9,1,not_available,us,non-batch":                   {"", `"usage":{"inputTokens":9}`},
		`{"format": "anthropic", "usage": {"input_tokens":9,"speed":"fast"}, "speed": "fast", "in": 9}`: {"", `"speed":"fast"`},
	} {
		got, answered := likeliest(t, content, filled)
		if assert.Equal(t, want[0], got, content) {
			assert.Contains(t, sent(t, content, answered)[0], want[1], content)
		}
	}
}

func TestRowsThatDifferOnlyInASurchargeKeepTheirIdsInAnyOrder(t *testing.T) {
	options := Options{KeyID: "k", Model: "m", Columns: []string{"speed=a", "inferenceGeo=b", "searches=c"}}
	found := ids(t, "inputTokens,a,b,c\n9,fast,,\n9,,us,\n9,,,1\n9,standard,global,0", options)
	for _, id := range found {
		require.Regexp(t, "-1$", id)
	}
	require.Equal(t, ids(t, "inputTokens\n9", filled)[0], found[3])
}

func TestObjectsWithNoBasicReadingHaveIdsOfTheirOwn(t *testing.T) {
	for _, id := range ids(t, `{"usage": {"total_tokens": 1}}`+"\n"+`{"usage": {"total_tokens": 2}}`, Options{KeyID: "k", Model: "m", UsageFormat: "openai-chat"}) {
		require.Regexp(t, "-1$", id)
	}
}
