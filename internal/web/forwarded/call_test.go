package forwarded

import (
	"net/http"
	"net/url"
	"path"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/domain/account"
	"keyledger/domain/settings"
)

// callTo reads a call to a URI. headers holds pairs of a name and a value.
func callTo(uri string, headers ...string) Call {
	r := &http.Request{URL: &url.URL{Path: Route, RawQuery: "key=the-gateways-own"}, Header: http.Header{"X-Forwarded-Uri": {uri}}}
	for i := 0; i < len(headers); i += 2 {
		r.Header.Add(headers[i], headers[i+1])
	}
	return Read(r)
}

var ambiguousPaths = []string{
	"", "*", "a", "http://example.com/a", "/a%2Fb", "/a%2fb", `/a\b`, "/a%5Cb", "/a;b", "/a%3Bb", "/a#b", "/a%23b", "/a%3Fb", "/a%00", "/a%0A", "/a%",
	"/a%zz", "/%c0%ae", "/%2e", "/a/.%2E/b", "/a/..%20/b", "/%252e", "/%25%32%65", "/%25u002e", "/a//../b", "/a/../b//c",
}

func TestAPathWithTwoReadingsIsAmbiguous(t *testing.T) {
	for _, uri := range ambiguousPaths {
		require.True(t, callTo(uri).Ambiguous, uri)
	}
	require.True(t, callTo("/a", "X-Forwarded-Uri", "/b").Ambiguous)
}

func TestAnOrdinaryPathIsDecoded(t *testing.T) {
	for uri, want := range map[string]string{
		"/": "/", "/a/b/?c=/../%2F;": "/a/b/", "/caf%C3%A9/a%20b+c": "/café/a b+c", "/v1/models/m:generate": "/v1/models/m:generate",
		"/100%25": "/100%", "/a..b/.well-known": "/a..b/.well-known", "/a/./b/../c": "/a/./b/../c",
	} {
		call := callTo(uri)
		require.False(t, call.Ambiguous, uri)
		require.Equal(t, want, call.Path)
	}
}

func TestASuffixIsReadAsItWasSent(t *testing.T) {
	for suffix, want := range map[string]string{"/a%20b": "/a b", "//a/./b": "//a/./b", `/a%2Fb"`: "", "/a%252F": "", "/a#b": ""} {
		target, err := url.ParseRequestURI(Route + suffix + "?key=k")
		require.NoError(t, err)
		call := Read(&http.Request{URL: target, Header: http.Header{"X-Forwarded-Uri": {"/forged?key=forged"}}})
		require.Equal(t, []string{want, "k"}, []string{call.Path, call.Bearer}, suffix)
	}
}

func TestACallHasExactlyOneCredential(t *testing.T) {
	const signed = "/?AccessKeyId=a&SignatureNonce=n&Timestamp=1&Signature=s"
	for i, call := range []Call{
		callTo("/?key=k"), callTo("/", "Authorization", "bearer  k"), callTo("/", "Authorization", "k"),
		callTo("/?key=k&key=", "x-api-key", "k", "api-key", "k", "x-goog-api-key", "k", "Authorization", "Bearer"),
		callTo("/?Timestamp=1&q=100%", "x-api-key", "k"),
	} {
		require.Equal(t, []any{"k", account.Code(""), false}, []any{call.Bearer, call.Unproven, call.Signed}, i)
	}
	for i, call := range []Call{
		callTo("/"), callTo("/?key=k&key=j"), callTo("/?key=k", "api-key", "j"), callTo("/", "x-api-key", "k", "x-api-key", "j"),
		callTo("/", "x-api-key", "k", "Authorization", "Basic k"), callTo(signed + "&key=k"), callTo("/?AccessKeyId=a&key=k"),
	} {
		require.Equal(t, account.CodeNotFound, call.Unproven, i)
	}
	for _, uri := range []string{"/?AccessKeyId=a", "/?Signature=s", signed + "&AccessKeyId=b"} {
		require.Equal(t, []any{account.CodeBadSignature, true}, []any{callTo(uri).Unproven, callTo(uri).Signed}, uri)
	}
	require.Equal(t, "a", callTo(signed).Proof.AccessKey)
}

var now = time.UnixMilli(1_800_000_000_500)

func TestTheTimeRangeIsNeverUnderstated(t *testing.T) {
	for query, want := range map[string]int64{
		"depth=1": 0,
		"start_time=1700000000&end_time=1700000060":       60,
		"start_time=1700000000000&end_time=1700000060001": 61,
		"start_time=1700000000&end_time=1700000060000":    60,
		"start%5Ftime=1799999940":                         60,
		"start_time=1799999940000":                        61,
		"start_time=0":                                    1_800_000_000,
	} {
		require.Equal(t, want, callTo("/?"+query).TimeRange(settings.Endpoint{}, now), query)
	}
	for _, query := range []string{
		"end_time=5", "start_time=", "start_time=-5", "start_time=1e9", "start_time=5&end_time=", "start_time=5&end_time=4", "start_time=99999999999",
		"start_time=5&start_time=5&end_time=6", "start_time=5&end_time=6&end_time=7", "start_time=0&end_time=99999999999999999999",
		"a=1;start_time=0", "start_time=%zz", "start_time=5&a=#&end_time=6", "START_TIME=0", "start.time=0", "start_time=5&end_time=6&end_time[0]=9",
	} {
		require.EqualValues(t, account.UnboundedRange, callTo("/?"+query).TimeRange(settings.Endpoint{}, now), query)
	}
}

func FuzzRead(f *testing.F) {
	for _, uri := range append(ambiguousPaths, "/a/./b/../c%20d?key=k&start_time=1&end_time=2", "/?AccessKeyId=a&SignatureNonce=n&Timestamp=1&Signature=s") {
		f.Add(uri, "Bearer k")
	}
	f.Fuzz(func(t *testing.T, uri, authorization string) {
		call := callTo(uri, "Authorization", authorization)
		require.GreaterOrEqual(t, call.TimeRange(settings.Endpoint{}, now), int64(0))
		require.NotEqual(t, call.Unproven != "", (call.Bearer != "") != (call.Proof != nil))
		if call.Ambiguous {
			return
		}
		// Cleaning before decoding and after it must come to the same.
		raw, _, _ := strings.Cut(uri, "?")
		cleanedFirst, err := url.PathUnescape(path.Clean(raw))
		require.NoError(t, err)
		require.Equal(t, path.Clean(call.Path), cleanedFirst)
	})
}
