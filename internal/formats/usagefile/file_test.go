package usagefile_test

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"

	"keyledger/domain"
	"keyledger/domain/price"
	"keyledger/internal/formats/textfile"
	"keyledger/internal/formats/usagefile"
)

type Options = usagefile.Options

const clean = `keyId,model,at,inputTokens,outputTokens
k,modèle,2025-03-01 10:00:00,1200,7
k,gpt-5,2025-03-14 13:30:00,1234567,0
`

// filled is for files that have counts and little else.
var filled = Options{KeyID: "k", Model: "m"}

func open(ctx context.Context, content string, options Options) (*usagefile.File, error) {
	text, err := textfile.New(ctx, io.NewSectionReader(strings.NewReader(content), 0, int64(len(content))), "")
	if err != nil {
		return nil, err
	}
	options.Zone, options.Now = cmp.Or(options.Zone, time.UTC), time.Date(2026, 7, 15, 12, 0, 0, 0, time.UTC)
	return usagefile.New(ctx, text, options)
}

// read makes both passes. The second must not fail once the first has passed.
func read(t testing.TB, content string, options Options) (records []usagefile.Record, report usagefile.Report, err error) {
	t.Helper()
	file, err := open(t.Context(), content, options)
	if err == nil {
		report, err = file.Check(t.Context(), io.Discard)
	}
	if err == nil {
		require.NoError(t, file.Each(t.Context(), func(r usagefile.Record) error {
			records = append(records, r)
			return nil
		}))
		require.Len(t, records, int(report.Records))
	}
	return records, report, err
}

// sent returns the records as they go to the server.
func sent(t *testing.T, content string, options Options) (texts []string) {
	t.Helper()
	records, _, err := read(t, content, options)
	require.NoError(t, err)
	for _, record := range records {
		text, err := json.Marshal(record)
		require.NoError(t, err)
		texts = append(texts, string(text))
	}
	return texts
}

func replace(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }

// The ids were worked out apart from this code. If they change, old files are billed again.
func TestDerivedIdsNeverChange(t *testing.T) {
	require.Equal(t, []string{
		`{"id":"row-8bcf24edb99ecc5aeaa582524a299c54-1","keyId":"k","model":"modèle","at":"2025-03-01T10:00:00Z","usage":{"inputTokens":1200,"outputTokens":7}}`,
		`{"id":"row-d63825ac45029cc396e34f7275d28ed1-1","keyId":"k","model":"gpt-5","at":"2025-03-14T13:30:00Z","usage":{"inputTokens":1234567}}`,
	}, sent(t, clean, Options{}))
}

func TestAFileReadsTheSameHoweverItWasSaved(t *testing.T) {
	encode := func(as encoding.Encoding, text string) string {
		stored, err := as.NewEncoder().String(text)
		require.NoError(t, err)
		return stored
	}
	header, body, _ := strings.Cut(clean, "\n")
	for name, content := range map[string]string{
		"byte-order mark":     "\ufeff" + clean,
		"Unicode text":        encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), replace(",", "\t", "\n", "\r\n")),
		"a Chinese title":     "用量报表（第三个月）\n" + clean,
		"decomposed accents":  replace("è", "e\u0300"),
		"CR, no last one":     strings.TrimSpace(replace("\n", "\r")),
		"semicolons":          replace(",", ";"),
		"bars":                replace(",", "|"),
		"sep line":            "sep=^\n" + replace(",", "^"),
		"quotes and spaces":   `"` + strings.TrimSuffix(replace(",", `" , "`, "\n", "\"\n\""), `"`),
		"titles":              "\"Usage; March\nModel,gpt-5\nInput tokens,1235767,Output tokens,7\n,,,,\n\n" + clean,
		"empty rows":          replace("\n", "\n\n  \n,,,,\n"),
		"trailing separators": replace("\n", ",\n"),
		"on the rows only":    header + "\n" + strings.ReplaceAll(body, "\n", ",\n"),
		"headers as words":    " KEY_ID,Model ,Time stamp,\"Input\nTokens\",output-tokens\n" + body,
		"joined files":        replace(",7\n", ",7\n\ufeff"+header+"\n"),
		"totals":              clean + "Total,,,\"1,235,767\",7\n",
		"code fence":          "```csv\n" + clean + "```\n",
		"thousands commas":    replace("1200", `"1,200"`, "1234567", `"1,234,567"`),
		"thousands points":    replace(",", ";", "1200", "1.200", "1234567", "1.234.567"),
		"day first":           replace("2025-03-01", "01/03/2025", "2025-03-14", "14/03/2025"),
		"month first":         replace("2025-03-01 10:00:00", "3/1/25 10:00 AM", "2025-03-14 13:30:00", "3/14/25 1:30 PM"),
		"empty for zero":      replace(",0\n", ",\n"),
		"kept as text":        replace("k,", `="k",`),
		"other columns":       replace("keyId,", "note,keyId,", "k,modèle", "5\" disk,k,modèle", "k,gpt", "\"a, \"\"b\"\"\nc\",k,gpt"),
		"JSON Lines": "// export\n" + `{"keyId": "k", "model": "modèle", "at": "2025-03-01T18:00:00+08:00", "input_tokens": "1200", "outputTokens": 7.0}` + "\n\n" +
			`{"usage": {"inputTokens":1234567}, "at": 1741959000, "model": "gpt-5", "keyId": "k", "extra": [1]}`,
	} {
		t.Run(name, func(t *testing.T) { require.Equal(t, sent(t, clean, Options{}), sent(t, content, Options{})) })
	}
	t.Run("columns filled and mapped", func(t *testing.T) {
		options := Options{KeyID: "k", Columns: []string{"keyId=", "at=when", "input_tokens=In, total"}}
		require.Equal(t, sent(t, clean, Options{}), sent(t, replace("k,", "other,", "at,inputTokens", `When,"In, total"`), options))
	})
}

func TestTwinsBothCountAndKeepTheirIdsAmongOtherRows(t *testing.T) {
	first := sent(t, "inputTokens\n5\n6\n5\n", filled)
	require.NotEqual(t, first[0], first[2])
	overlapping := sent(t, "inputTokens\n7\n6\n5\n5\n5\n", filled)
	require.ElementsMatch(t, first, overlapping[1:4])
	require.NotContains(t, first, overlapping[4])
}

func TestOptionalFieldsAreSentAsGiven(t *testing.T) {
	require.Equal(t, []string{
		`{"id":"007","keyId":"k","model":"m","serviceTier":"batch","usage":{"inputTokens":0,"cacheCreateTokens":2,"cacheReadTokens":3}}`,
		`{"id":"b","keyId":"k","cost":"0.25","usage":{"inputTokens":0}}`,
	}, sent(t, "id,model,serviceTier,cacheCreateTokens,cacheReadTokens,Cost (USD)\n007,m,Batch,2,3,\nb,,standard,,,$0.25\n", Options{KeyID: "k"}))

	const usage = `{"prompt_tokens":100,"completion_tokens":5,"prompt_tokens_details":{"cached_tokens":60}}`
	records, _, err := read(t, `{"id":1,"usage":`+usage+`}`, Options{KeyID: "k", Model: "m", UsageFormat: "openai-chat"})
	require.NoError(t, err)
	require.Equal(t, []usagefile.Record{{
		Line: 1, ID: "1", KeyID: "k", Model: "m", Tokens: price.Tokens{Input: 40, Output: 5, CacheRead: 60}, Format: "openai-chat", Usage: []byte(usage),
	}}, records)
}

func TestWhatIsAssumedOrLeftOutIsNoted(t *testing.T) {
	_, report, err := read(t, "model,inputTokens,note\nmodèle,1,x\n", filled)
	require.NoError(t, err)
	require.Equal(t, []string{
		`not read: "note"`,
		"the file's own model is used, not --model; --column model= leaves it out",
		"1 of the records have no time, and count on the day that they are imported",
	}, report.Notes)
}

func TestWhatIsWrongIsNamedWithItsLine(t *testing.T) {
	with := func(columns ...string) Options { return Options{KeyID: "k", Model: "m", Columns: columns} }
	for _, c := range []struct {
		content string
		options Options
		want    string
	}{
		{" \n", filled, "the file is empty"},
		{"Report\na;b;c\n1;2;3\n", filled, `line 2: none of "a", "b", "c" is a token count`},
		{"when,note\n2025-03-01,x\n", filled, `line 1: none of "when", "note" is a token count`},
		{"inputTokens\n1\n", Options{Model: "m"}, "--key-id"},
		{"inputTokens\n1\n", Options{KeyID: "k"}, "--model"},
		{"inputTokens\n1\n", with("at=When"), `--column at=When names no column of its own; there are "inputTokens"`},
		{"inputTokens\n1\n", with("when"), "must be FIELD=HEADER"},
		{"inputTokens\n1\n", with("at=a", "at=b"), "names at twice"},
		{"inputTokens,Input Tokens\n1,2\n", filled, "both \"inputTokens\" and \"Input Tokens\" could be inputTokens"},
		{"Date,Time,inputTokens\n", filled, "could be at"},
		{"inputTokens\n1\n", Options{Layout: "excel"}, "--layout must be openai-usage, "},
		{"inputTokens\n1\n", Options{Layout: "openrouter"}, `this is not OpenRouter's activity export, which has "generation_id"`},
		{"inputTokens\n1\n", Options{Cache: "within"}, "--cache must be inside or apart"},
		{"inputTokens\n1\n", Options{IDPrefix: "a\nb"}, "--id-prefix must be one line"},
		{"id,inputTokens\n" + strings.Repeat("x", 128) + ",1\n", Options{KeyID: "k", Model: "m", IDPrefix: "v2-"}, "line 2: id, with --id-prefix, must be at most 128"},
		{"inputTokens,cacheReadTokens\n1,2\n", Options{KeyID: "k", Model: "m", Cache: "inside"}, "line 2: the input is less than the 2 cached tokens"},
		{"cost,spend\n1,2\n", with("listCost=spend"), "both a cost and a listCost"},
		{"inputTokens,b\n1,maybe\n", with("batch=b"), `b "maybe" is neither true nor false`},
		{"1,2\ninputTokens,outputTokens\n3,4\n", filled, "line 1: this looks like a record"},
		{"inputTokens,outputTokens\n1,2\noutputTokens,inputTokens,id\n", filled, "line 3: the row has 3 cells"},
		{"inputTokens,outputTokens\n1,2\n1,200,7\n", filled, "line 3: the row has 3 cells and the header 2"},
		{"inputTokens,outputTokens,note\n1,2,\n1,200,7,\n", filled, "line 3: the row has 4 cells"},
		{"inputTokens,outputTokens\n1,2\n12", filled, `line 3: the row ends before its "outputTokens"`},
		{"inputTokens,note\n1,\"open\n2,b\n3,\"c\"\n", filled, "line 2: a quotation mark opens a cell that is not closed"},
		{"inputTokens,note\n1,\"two\nlines\"\n\nx,\n", filled, `line 5: inputTokens "x" is not a number`},
		{"inputTokens\na\n1\nb\nc\n", filled, "(2 more rows are wrong: lines 4, 5)"},
		{"id,inputTokens\na,\n", filled, "line 2: the row has no token count"},
		{"at,inputTokens\n,1\n", filled, "line 2: at is empty"},
		{"model,inputTokens\n,1\n", filled, "line 2: model is empty"},
		{"keyId,inputTokens\n,1\n", filled, "line 2: keyId is empty"},
		{"note,inputTokens\na,1\nTotal,2\n", filled, "line 3: this looks like a row of totals"},
		{"id,inputTokens\na,1\na,2\n", filled, `line 3: id "a" is also on an earlier row`},
		{"id,inputTokens\n1.23457E+15,1\n", filled, "a spreadsheet has rounded"},
		{"id,inputTokens\n" + strings.Repeat("x", 129) + ",1\n", filled, "id must be at most 128 characters"},
		{"\ufeffid,inputTokens\n\ufffd,1\n", filled, "has bytes that are not text"},
		{"serviceTier,inputTokens\n" + strings.Repeat("x", 129) + ",1\n", filled, "serviceTier must be"},
		{"cost\n-1\n", filled, "cost must not be negative"},
		{"inputTokens\n1\n" + strings.Repeat("1", 5<<20), filled, "line 3: a line must be at most 4 MiB"},
		{"[\n{\"inputTokens\": 1}\n]", filled, "jq -c '.[]'"},
		{"{\"inputTokens\": 1}\n{\"inputTokens\": ", filled, "line 2: this is not valid JSON"},
		{"{\"inputTokens\": 1}\nnull", filled, "line 2: each line must be one JSON object"},
		{`{"inputTokens": 1, "inputTokens": 2}`, filled, "is given twice"},
		{`{"inputTokens": true}`, filled, "must be a string or a number"},
		{`{"inputTokens": 1.200}`, filled, "not a whole number"},
		{`{"inputTokens": 1}`, with("outputTokens=out"), "names a member that no object has"},
		{`{"usage": {"prompt_tokens": 1}}`, filled, "--usage-format"},
		{`{"format": "anthropic", "usage": {"input_tokens": 1, "x": "\u0000"}}`, filled, "NUL"},
	} {
		_, _, err := read(t, c.content, c.options)
		require.ErrorContains(t, err, c.want, "%.80s", c.content)
	}
}

func FuzzFile(f *testing.F) {
	f.Add(clean)
	f.Add("\xff\xfec\x00o\x00s\x00t\x00\n\x001\x00")
	f.Add("sep=;\nTitle\nid;at;inputTokens;cost\n\"a\"\"\";13.02.25 1:02 PM +01;1.200;0,5\nTotal;;1200;\n")
	f.Add(`{"at": 45717.5, "format": "anthropic", "usage": {"input_tokens": 1}}`)
	f.Add(`{"usage": {"\u001b[2J": 1}}`)
	for layout := range exports {
		f.Add(fixture(layout))
	}
	f.Fuzz(func(t *testing.T, content string) {
		records, report, err := read(t, content, filled)
		if err != nil {
			require.NotContains(t, err.Error(), "\x1b", "a file must not steer the terminal")
			return
		}
		// What was read, written out plainly, is the same usage under the same ids.
		var plain strings.Builder
		for _, record := range records {
			require.NoError(t, domain.CheckName("id", record.ID))
			require.NoError(t, json.MarshalWrite(&plain, record))
			plain.WriteString("\n")
		}
		if len(records) > 0 {
			again, reportAgain, err := read(t, plain.String(), Options{Columns: named(plain.String(), "listCost", "requests", "contextTokens")})
			require.NoError(t, err)
			require.Equal(t, report.Totals, reportAgain.Totals)
			require.Equal(t, records[0].ID, again[0].ID)
		}
	})
}

// named maps each of the fields that some line of JSON has to itself.
func named(lines string, fields ...string) (columns []string) {
	for _, field := range fields {
		if strings.Contains(lines, `,"`+field+`":`) {
			columns = append(columns, field+"="+field)
		}
	}
	return columns
}

func BenchmarkCheck(b *testing.B) {
	var content strings.Builder
	content.WriteString("at,inputTokens,outputTokens\n")
	for i := range 10_000 {
		fmt.Fprintf(&content, "2025-03-01 10:00:00.%06d,%d,%d\n", i, i, i%500)
	}
	b.SetBytes(int64(content.Len()))
	for b.Loop() {
		file, err := open(b.Context(), content.String(), filled)
		require.NoError(b, err)
		_, err = file.Check(b.Context(), io.Discard)
		require.NoError(b, err)
	}
}
