package usagefile_test

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"

	"keyledger/internal/formats/usagefile/layouts"
)

var keyed = Options{KeyID: "k"}

func fixture(layout string) string {
	paths, _ := filepath.Glob("testdata/" + layout + ".*")
	content, err := os.ReadFile(strings.Join(paths, ""))
	if err != nil {
		panic(err)
	}
	return string(content)
}

// exports has, for each layout's fixture, its records without their key or a hashed id, and what must be said of it.
var exports = map[string]struct{ records, notes []string }{
	"openai-usage": {[]string{
		`"model":"gpt-5","at":"2025-05-14T00:00:00Z","requests":12,"format":"openai-responses","usage":{"input_tokens":9000,"output_tokens":700,"input_tokens_details":{"cached_tokens":4000}}`,
		`"model":"gpt-5","at":"2025-05-14T00:00:00Z","serviceTier":"batch","requests":3,"format":"openai-responses","usage":{"input_tokens":2000,"output_tokens":100}`,
		`"model":"gpt-audio","at":"2025-05-16T00:00:00Z","format":"openai-responses","usage":{"input_tokens":500,"output_tokens":90,"input_tokens_details":{"audio_tokens":300},"output_tokens_details":{"audio_tokens":60}}`,
	}, []string{"passed over rows with no usage: 1"}},
	"openai-cost": {[]string{
		`"model":"gpt-5","at":"2025-05-14T00:00:00Z","listCost":"1.25","usage":{"inputTokens":0}`,
		`"model":"openai","at":"2025-05-16T00:00:00Z","listCost":"0.4","usage":{"inputTokens":0}`,
	}, []string{"with no usage: 2", "with a refund or a credit, which is not taken off the bill: 1", `not read: "organization_name"`}},
	"anthropic-usage": {[]string{
		`"model":"claude-sonnet-4-5","at":"2025-05-14T00:00:00Z","contextTokens":200000,"format":"anthropic","usage":{"input_tokens":400000,"output_tokens":5000,` +
			`"cache_read_input_tokens":7000,"cache_creation_input_tokens":5000,"cache_creation":{"ephemeral_5m_input_tokens":2000,"ephemeral_1h_input_tokens":3000}}`,
		`"model":"claude-sonnet-4-5","at":"2025-05-14T00:00:00Z","serviceTier":"batch","contextTokens":200001,"format":"anthropic","usage":{"input_tokens":300000,"output_tokens":1000}`,
		`"model":"claude-opus-4-6","at":"2025-05-15T00:00:00Z","contextTokens":200000,"format":"anthropic","usage":{"input_tokens":10,"output_tokens":20,` +
			`"server_tool_use":{"web_search_requests":2},"speed":"fast","inference_geo":"us"}`,
	}, []string{"import only one of them"}},
	"anthropic-cost": {[]string{
		`"model":"claude-haiku-4-5","at":"2025-05-14T00:00:00Z","listCost":"0.9","usage":{"inputTokens":0}`,
		`"model":"code_execution","at":"2025-05-15T00:00:00Z","listCost":"0.35","usage":{"inputTokens":0}`,
	}, []string{"with no usage: 1"}},
	"openrouter": {[]string{
		`"id":"openrouter-gen-a","model":"x-ai/grok-4","at":"2025-05-14T08:30:01.25Z","listCost":"0.02","usage":{"inputTokens":1000,"outputTokens":400,"cacheReadTokens":5000}`,
		`"id":"openrouter-gen-b","model":"openai/gpt-5","at":"2025-05-14T08:31:00Z","listCost":"0.031","usage":{"inputTokens":100,"outputTokens":10}`,
		`"id":"openrouter-gen-c","model":"qwen/qwen3-coder","at":"2025-05-14T08:32:00Z","listCost":"0","usage":{"inputTokens":50,"outputTokens":5}`,
	}, []string{"with no usage: 1"}},
	"openrouter-daily": {[]string{
		`"model":"openai/gpt-5-2025-08-07","at":"2025-05-14T00:00:00Z","listCost":"0.7","requests":9,"usage":{"inputTokens":800,"outputTokens":90}`,
	}, nil},
	"litellm-logs": {[]string{
		`"id":"litellm-logs-r1","model":"gpt-5","at":"2025-05-14T09:00:00.5Z","listCost":"0.012","usage":{"inputTokens":2000,"outputTokens":200,"cacheReadTokens":3000}`,
		`"id":"litellm-logs-r1_cache_hit","model":"gpt-5","at":"2025-05-14T09:01:00Z","listCost":"0","usage":{"inputTokens":5000,"outputTokens":200}`,
		`"id":"litellm-logs-r2","model":"house-model","at":"2025-05-14T09:02:00Z","usage":{"inputTokens":20,"outputTokens":10}`,
	}, []string{"with no usage: 1", "1 of the records have tokens but no cost"}},
	"litellm-daily": {[]string{
		`"model":"claude-haiku-4-5","at":"2025-05-14T00:00:00Z","listCost":"0.00735","requests":7,"usage":{"inputTokens":3000,"outputTokens":500,"cacheCreateTokens":1000,"cacheReadTokens":6000}`,
	}, []string{"with no usage: 1"}},
	"claude-code": {[]string{
		`"id":"claude-code-msg_a","model":"claude-haiku-4-5","at":"2025-05-14T10:00:04Z","format":"anthropic","usage":{"input_tokens":7,"output_tokens":250}`,
	}, []string{"that are not a model's reply: 3", "that repeat another: 2"}},
	"ccusage": {[]string{
		`"model":"claude-opus-4-6","at":"2025-05-14T00:00:00Z","listCost":"0.31","usage":{"inputTokens":40,"outputTokens":800,"cacheCreateTokens":2000,"cacheReadTokens":550000}`,
		`"model":"claude-haiku-4-5","at":"2025-05-14T00:00:00Z","contextTokens":1,"usage":{"inputTokens":5,"outputTokens":100}`,
	}, []string{"with no usage: 1", "1 of the records have tokens but no cost"}},
	"keyledger": {[]string{
		`"model":"gpt-5","at":"2025-05-14T00:00:00Z","cost":"0.02","requests":4,"usage":{"inputTokens":8000,"outputTokens":100,"cacheReadTokens":50}`,
		`"model":"@house","at":"2025-05-15T00:00:00Z","usage":{"inputTokens":70}`,
	}, nil},
}

func edited(layout string, pairs ...string) string {
	return strings.NewReplacer(pairs...).Replace(fixture(layout))
}

func notes(t *testing.T, content string, options Options) string {
	t.Helper()
	_, report, err := read(t, content, options)
	require.NoError(t, err)
	return strings.Join(report.Notes, "\n")
}

func ids(t *testing.T, content string, options Options) (found []string) {
	t.Helper()
	records, _, err := read(t, content, options)
	require.NoError(t, err)
	for _, record := range records {
		found = append(found, record.ID)
	}
	return found
}

func TestEachKnownExportIsReadAsItIsDownloaded(t *testing.T) {
	rest := regexp.MustCompile(`^\{|"id":"[a-z-]+-[0-9a-f]{32}-1",|"keyId":"k",|\}$`)
	for _, layout := range layouts.All {
		t.Run(layout.Name, func(t *testing.T) {
			want, content := exports[layout.Name], fixture(layout.Name)
			var got []string
			for _, record := range sent(t, content, keyed) {
				got = append(got, rest.ReplaceAllString(record, ""))
			}
			require.Equal(t, want.records, got)
			for _, note := range append(want.notes, "read as "+layout.Title) {
				assert.Contains(t, notes(t, content, keyed), note)
			}
			require.Equal(t, sent(t, content, keyed), sent(t, content, Options{KeyID: "k", Layout: layout.Name}))
		})
	}
}

// The ids were worked out apart from this code. If they change, old downloads are billed again.
func TestTheIdsOfSumsNeverChange(t *testing.T) {
	for layout, want := range map[string]string{
		"openai-usage":     "8c7c8ea5a600c478e35c6779b23c527e",
		"openai-cost":      "18ca0d82715934bb9ead07e3898fa9fd",
		"anthropic-usage":  "dc1a430196d1747814d09d5aff0d280d",
		"anthropic-cost":   "9575b249047b15f7be0551bacc4812e2",
		"openrouter-daily": "156d9ccb4127e27b7d56ee93e6c20cf0",
		"litellm-daily":    "7db6cbca403329cf467edc9e1f002a49",
		"ccusage":          "8dc1041c44bf8292246590343a2bc54e",
		"keyledger":        "8b1b3a2be4621a30cdd74e68e84f040b",
	} {
		assert.Equal(t, layout+"-"+want+"-1", ids(t, fixture(layout), keyed)[0])
	}
}

func TestAKnownExportReadsTheSameHoweverItWasSaved(t *testing.T) {
	encode := func(as encoding.Encoding, text string) string {
		stored, err := encoding.ReplaceUnsupported(as.NewEncoder()).String(text)
		require.NoError(t, err)
		return stored
	}
	same := func(layout, how, content string) {
		t.Run(layout+", "+how, func(t *testing.T) { require.Equal(t, sent(t, fixture(layout), keyed), sent(t, content, keyed)) })
	}
	for layout := range exports {
		same(layout, "Unicode text", encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), edited(layout, "\n", "\r\n")))
		same(layout, "twice over", "\ufeff"+fixture(layout)+fixture(layout))
	}
	same("openai-usage", "in German", "Nutzung\n\n"+edited("openai-usage", ",", ";", ".0", ",0", "False", "FALSCH", "True", "WAHR"))
	same("openai-usage", "times rounded", edited("openai-usage", "1747180800", "1.74718E+09", "1747353600", "1.74735E+09"))
	same("openai-usage", "empty cells dropped", edited("openai-usage", ",,,,,,,,,,,,,,,", ""))
	same("anthropic-usage", "American dates", edited("anthropic-usage", "2025-05-14", "5/14/2025", "2025-05-15", "5/15/2025", "400000", `"400,000"`))
	same("anthropic-cost", "decimal commas and a total", edited("anthropic-cost", ",", ";", "0.90", "0,9", "1.00", "1", "0.00", "0", "0.35", "0,35")+"Total;;;;;;;1,25\n")
	same("keyledger", "headers as words", edited("keyledger", "day", "Day", "inputTokens", "Input Tokens"))
	same("keyledger", "with listCost and keyId", edited("keyledger", "day,", "listCost,keyId,day,", "\n2025", "\n9,other,2025"))
	same("ccusage", "copied from a page", "// May\n```json\n"+fixture("ccusage")+"```\n")
	same("ccusage", "on one line", edited("ccusage", "\n", ""))
	same("ccusage", "beside a report by month", edited("ccusage", `"totals"`, `"monthly": [{"month": "2025-05", "modelBreakdowns": [{"modelName": "m", "cost": 9}]}], "totals"`))
}

func TestOverlappingDownloadsNeverCountADayTwice(t *testing.T) {
	early, later := fixture("openai-usage"), edited("openai-usage", "12.0", "20.0", "9000.0", "9500.0")
	require.Equal(t, ids(t, early, keyed), ids(t, later, keyed), "a day that has grown keeps its id")
	require.Equal(t, sent(t, later, keyed)[0], sent(t, later+early, keyed)[0])
	require.ElementsMatch(t, sent(t, later, keyed), sent(t, early+later, keyed))

	lines := strings.SplitAfter(early, "\n")
	slices.Reverse(lines[1:])
	require.ElementsMatch(t, ids(t, early, keyed), ids(t, strings.Join(lines, ""), keyed))
	require.NotContains(t, ids(t, early, keyed), ids(t, early, Options{KeyID: "another"})[0], "another key's sums are its own")

	older := edited("anthropic-cost", ",inference_geo,speed,api_key_id", "", ",global,,apikey_1", "", ",--,--,apikey_1", "")
	require.Equal(t, sent(t, fixture("anthropic-cost"), keyed), sent(t, older, keyed), "columns that were added later change no id")

	namesake := fixture("anthropic-cost") + strings.Replace(strings.SplitAfter(fixture("anthropic-cost"), "\n")[1], "apikey_1", "apikey_2", 1)
	require.Len(t, ids(t, namesake, keyed), 3, "two keys with one name both count")
	require.Contains(t, notes(t, namesake, keyed), "count as well")
	require.Contains(t, notes(t, edited("keyledger", "2025-05-15", "2026-07-15"), keyed), "a day that is not over")
	require.Contains(t, notes(t, edited("keyledger", "2025-05-15", "2026-07-15", "gpt-5,4,", "gpt-5,1,"), keyed), "back with --void", "a plain id cannot be replaced")
}

func TestOnlyLocalDaysFollowTheZone(t *testing.T) {
	tokyo := in(t, "Asia/Tokyo")
	tokyo.KeyID = "k"
	require.Equal(t, sent(t, fixture("openrouter"), keyed), sent(t, fixture("openrouter"), tokyo))
	require.Contains(t, sent(t, fixture("ccusage"), tokyo)[0], `"at":"2025-05-13T15:00:00Z"`)
	require.Equal(t, ids(t, fixture("ccusage"), keyed), ids(t, fixture("ccusage"), tokyo), "a mistaken zone cannot bill a day twice")
}

func TestOtherShapesOfKnownExports(t *testing.T) {
	require.Contains(t, notes(t, "start_time,end_time,start_time_iso,end_time_iso\n1747180800,1747267200,2025-05-14,2025-05-15\n", keyed), "with no usage: 1")
	const day = `[{"date": "2025-05-14", "modelBreakdowns": [{"modelName": "m", "inputTokens": 1, "cost": 1}]}]`
	require.Len(t, ids(t, `{"projects": {"shop": `+day+`, "blog": `+day+`}}`, keyed), 2)
	require.Contains(t, sent(t, `{"monthly": `+strings.Replace(day, `"date": "2025-05-14"`, `"month": "2025-05"`, 1)+`}`, keyed)[0], `"at":"2025-05-01T00:00:00Z"`)
	require.Equal(t, []string{"litellm-logs-a"}, ids(t, "[\n"+`{"request_id": "a", "spend": 1e-3, "startTime": "2025-05-14T09:00:00Z", "model": "m",
		"prompt_tokens": 5, "completion_tokens": 1, "cache_hit": false, "metadata": null}]`, keyed))
	require.Len(t, ids(t, edited("claude-code", "half", strings.Repeat("x", 5<<20)), keyed), 1, "a line may hold a picture")
	require.Contains(t, sent(t, edited("openai-usage", "input_text_tokens", "other"), keyed)[2], `"input_tokens":800,"output_tokens":150`, "old exports have audio apart")
	require.Contains(t, sent(t, edited("keyledger", "day,", "keyId,day,", "\n2025", "\nown,2025"), Options{})[0], `"keyId":"own"`)
	require.Contains(t, sent(t, fixture("litellm-logs"), Options{Columns: []string{"keyId=api_key", "model=call_type"}})[0], `"keyId":"h","model":"acompletion"`)
	require.Len(t, ids(t, `{"type": "call", "sessionId": "s", "timestamp": "2025-05-14", "message": "done", "inputTokens": 5}`, filled), 1, "not every log is Claude Code's")
}

func TestWhatIsWrongInAKnownExportIsNamed(t *testing.T) {
	for _, c := range []struct {
		content string
		options Options
		want    string
	}{
		{fixture("openrouter"), Options{}, "--key-id"},
		{fixture("ccusage"), Options{}, "--key-id"},
		{fixture("openrouter"), Options{KeyID: "k", Layout: "openrouter", Columns: []string{"cost=cost_total"}}, "--column can name only keyId and model"},
		{fixture("openai-usage"), Options{KeyID: "k", Columns: []string{"at=start_time"}}, "this looks like OpenAI's usage export, which needs no --column"},
		{edited("openai-cost", "0.4,usd", "0.4,eur"), keyed, `read as OpenAI's cost export: line 5: amount_currency "eur" is not usd`},
		{edited("openai-usage", "gpt-audio", ""), keyed, "line 5: the row names no model"},
		{edited("openai-usage", "9000.0", "lots"), keyed, `line 2: input_tokens "lots" is not a number`},
		{edited("openai-usage", ",200.0,300.0,0.0,60.0\n", ""), keyed, "line 5: the row ends before its"},
		{edited("anthropic-usage", "200k - 1M", "long"), keyed, `line 3: context_window "long" is not a band`},
		{edited("openrouter", "gen-b", ""), keyed, "line 3: the row has no id"},
		{edited("openrouter", "cost_cache", "Cost Total"), keyed, `two columns named "cost_total"`},
		{edited("ccusage", `"2025-05-15"`, `"soon"`), keyed, `line 10: date "soon" is not a date`},
		{edited("ccusage", `"totals":`, `"totals"`), keyed, "line 12: this is not valid JSON"},
		{edited("ccusage", "550000", "NaN"), keyed, "line 6: this is not valid JSON"},
		{strings.TrimSuffix(fixture("ccusage"), "}\n"), keyed, "this is not valid JSON"},
		{fixture("claude-code") + `{"type":"assist`, keyed, "line 7: this is not valid JSON"},
	} {
		_, _, err := read(t, c.content, c.options)
		assert.ErrorContains(t, err, c.want)
	}
}

func TestEachColumnsReadingIsDescribed(t *testing.T) {
	_, report, err := read(t, fixture("openai-cost"), keyed)
	require.NoError(t, err)
	require.Subset(t, report.Columns, []string{`"amount_value": listCost`, `"organization_name": not read`})
	_, report, err = read(t, "Date,In,cacheReadTokens,note\n2025-05-14,5,2,x\n", Options{KeyID: "k", Model: "m", Columns: []string{"inputTokens=In"}, Cache: "inside"})
	require.NoError(t, err)
	require.Equal(t, []string{`"Date": at`, `"In": inputTokens, less the cached ones`, `"cacheReadTokens": cacheReadTokens`, `"note": not read`}, report.Columns)
}
