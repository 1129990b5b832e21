package usagefile_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/internal/formats/usagefile"
)

// likeliest returns the first answer to each question about a file, and the options with those added.
func likeliest(t *testing.T, content string, options Options) (string, Options) {
	t.Helper()
	_, _, err := read(t, content, options)
	questions, asked := errors.AsType[usagefile.Questions](err)
	if !asked {
		require.NoError(t, err, content)
	}
	var flags []string
	for _, question := range questions {
		answer := question.Answers[0]
		switch flags = append(flags, answer.Flag+" "+answer.Value); answer.Flag {
		case "--column":
			options.Columns = append(options.Columns, answer.Value)
		case "--ignore-column":
			options.Ignored = append(options.Ignored, answer.Value)
		case "--cache":
			options.Cache = answer.Value
		}
	}
	return strings.Join(flags, " "), options
}

func TestAColumnThatMayChangeTheBillIsAskedAboutAndOneRoundSettlesIt(t *testing.T) {
	for content, want := range map[string]string{
		"inputTokens,completion_tokens\n1,2":                            "--column outputTokens=completion_tokens",
		"Tokens In,Tokens Out\n1,2":                                     "--column inputTokens=Tokens In --column outputTokens=Tokens Out",
		"input_tokens,reused_tokens\n1000,0\n1000,800":                  "--column cacheReadTokens=reused_tokens --cache inside",
		"input_tokens,cached_tokens\n10,800":                            "--column cacheReadTokens=cached_tokens",
		"input_tokens,cache_read_input_tokens\n1000,800":                "--column cacheReadTokens=cache_read_input_tokens",
		"prompt_tokens,cacheReadTokens\n1000,800":                       "--column inputTokens=prompt_tokens --cache inside",
		"inputTokens,cacheReadTokens,total_tokens\n1000,800,1000":       "--cache inside",
		"inputTokens,cached_tokens,total_tokens\n1000,800,1800":         "--column cacheReadTokens=cached_tokens",
		"inputTokens,total_tokens\n5,5\n5,9":                            "--ignore-column total_tokens",
		"inputTokens,outputTokens,reasoning_tokens\n5,9,4":              "--ignore-column reasoning_tokens",
		"inputTokens,outputTokens,thinking,total_tokens\n5,9,4,18":      "--column reasoningTokens=thinking",
		"inputTokens,audio_tokens,web_search_count\n5,2,1":              "--ignore-column audio_tokens --column searches=web_search_count",
		"Usage date,updated_at,inputTokens\n2025-03-01,2025-04-01,1":    "--column at=Usage date",
		"usage_date_utc,inputTokens\n2025-03-01,1":                      "--column at=usage_date_utc",
		"Wann,inputTokens\n14.03.2025,1":                                "--column at=Wann",
		"ts,inputTokens\n1741959000,1":                                  "--column at=ts",
		"cost,billed_output_tokens\n1,5":                                "--column outputTokens=billed_output_tokens",
		"inputTokens,spend\n1,$0.25":                                    "--column listCost=spend",
		"inputTokens,input_cost,total_cost\n1,0.1,0.3":                  "--column listCost=total_cost --ignore-column input_cost",
		"inputTokens,Cost (EUR)\n1,0.25":                                "--ignore-column Cost (EUR)",
		"inputTokens,cost,currency\n1,2,USD\n1,2,EUR":                   "--column cost=",
		"inputTokens,amount,currency\n1,2,CNY":                          "--ignore-column amount",
		"inputTokens,requests\n1,1\n1,40":                               "--column requests=requests",
		"inputTokens,requestCount\n1,40":                                "--column requests=requestCount",
		"inputTokens,is_batch\n1,false\n1,TRUE":                         "--column batch=is_batch",
		"inputTokens,tier\n1,flex":                                      "--column serviceTier=tier",
		`{"inputTokens": 9, "batch": true, "cached": 4}`:                "--column batch=batch --column cacheReadTokens=cached --cache inside",
		`{"inputTokens": 9, "prompt_tokens_details": {"cached": 4}}`:    "--ignore-column prompt_tokens_details",
		`{"usage": {"inputTokens": 9}, "listCost": "2", "requests": 3}`: "--column listCost=listCost --column requests=requests",
	} {
		got, answered := likeliest(t, content, filled)
		assert.Equal(t, want, got, content)
		again, _ := likeliest(t, content, answered)
		assert.Empty(t, again, content)
	}
}

func TestHarmlessColumnsPass(t *testing.T) {
	for _, content := range []string{
		"date,updated_at,inputTokens,outputTokens,total_tokens,latency_ms\n2025-03-14,2025-04-01,10,1,11,812",
		"inputTokens,outputTokens,reasoning_tokens,total_tokens\n5,9,4,14",
		"inputTokens,cacheCreateTokens,cacheReadTokens\n1000,5,800",
		"inputTokens,prompt_tokens,cached_tokens,requests,batch,spend\n5,5,0,1,False,0.00",
		"inputTokens,max_tokens,tokens_per_second,time_to_first_token,token_name,cost_center,tool_calls,batch_size,version\n5,4096,80.5,300,ci,4410,3,16,1.2.10",
		"inputTokens,prompt,output,cache_hit,request_id,user_id,response_time\n5,hello,hi,true,17,1741959000,45730",
		"cost,currency,input_cost,total_cost\n0.3,usd,0.1,0.30",
		"inputTokens,currency\n1,EUR",
	} {
		got, _ := likeliest(t, content, filled)
		assert.Empty(t, got, content)
	}
	got, _ := likeliest(t, "Usage date,inputTokens,completion_tokens,cost\n2025-03-01,1,2,3", Options{KeyID: "k", Model: "m", Columns: []string{"at=", "outputTokens=", "cost="}})
	require.Empty(t, got, "a field that is left out is not asked about")
}

func TestAllQuestionsComeAtOnceAndTheirAnswersAreBilled(t *testing.T) {
	const content = "Period,Model name,Prompt tokens,Cached tokens,Completion tokens,Calls,Batch,Spend\n2025-03-14,gpt-5,1000,800,50,4,yes,0.01\n"
	flags, answered := likeliest(t, content, keyed)
	require.Equal(t, 9, strings.Count(flags, "--"), flags)
	require.Contains(t, sent(t, content, answered)[0],
		`"model":"gpt-5","at":"2025-03-14T00:00:00Z","serviceTier":"batch","listCost":"0.01","requests":4,"usage":{"inputTokens":200,"outputTokens":50,"cacheReadTokens":800}}`)
}
