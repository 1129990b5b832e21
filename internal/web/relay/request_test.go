package relay

import (
	"bytes"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/formats/llm"
)

func TestARequestIsWrittenAsNetHTTPWouldWriteIt(t *testing.T) {
	header := http.Header{"User-Agent": {"sdk"}, "Accept": {"a", "b"}, "Anthropic-Beta": {"one\r\nX-Smuggled: two"}}
	lines := func(text *bytes.Buffer) []string { return strings.Split(text.String(), "\r\n") }
	for _, target := range []string{
		"http://example.test", "https://example.test:8443/v1/a%2Fb?alt=sse&x=%20", "http://example.test:/a b/é",
		"http://bücher.test/v1", "http://[fe80::1%25en0]:80/v1", "http://[::1]/v1",
	} {
		for _, c := range []struct{ method, body string }{
			{http.MethodGet, ""}, {http.MethodPost, ""}, {http.MethodPost, "{}"}, {http.MethodPost, strings.Repeat("x", 2*smallBody)},
		} {
			var want, got bytes.Buffer
			theirs, err := http.NewRequestWithContext(t.Context(), c.method, target, strings.NewReader(c.body))
			require.NoError(t, err)
			theirs.Header = header
			require.NoError(t, theirs.Write(&want))

			parsed, err := url.Parse(target)
			require.NoError(t, err)
			host, err := hostHeader(parsed)
			require.NoError(t, err)
			sent := 0
			ours := Request{Method: c.method, Header: header, Body: []byte(c.body), Sent: func() { sent++ }}
			require.NoError(t, ours.write(&got, host, parsed.RequestURI()))

			require.ElementsMatch(t, lines(&want), lines(&got), target)
			require.True(t, strings.HasSuffix(got.String(), "\r\n\r\n"+c.body))
			require.Equal(t, 1, sent)
			require.Nil(t, ours.Body)
		}
	}
}

func TestAnUpstreamGetsExactlyOneUserAgent(t *testing.T) {
	for want, sent := range map[string][][]string{"keyledger": {nil, {""}}, "sdk": {{"sdk"}, {"sdk", "other"}}} {
		for _, agents := range sent {
			header := UpstreamHeader(&http.Request{Header: http.Header{"User-Agent": agents}}, llm.ProtocolOf("openai"), "secret")
			require.Equal(t, []string{want}, header["User-Agent"], agents)
		}
	}
}
