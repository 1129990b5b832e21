package relay

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/formats/llm"
)

func TestAnUpstreamGetsExactlyOneUserAgent(t *testing.T) {
	for want, sent := range map[string][][]string{"keyledger": {nil, {""}}, "sdk": {{"sdk"}, {"sdk", "other"}}} {
		for _, agents := range sent {
			header := UpstreamHeader(&http.Request{Header: http.Header{"User-Agent": agents}}, llm.ProtocolOf("openai"), "secret")
			require.Equal(t, []string{want}, header["User-Agent"], agents)
		}
	}
}
