package proxy_test

import (
	"io"
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig/server"
)

func TestAReplyThatFailsItsChecksumIsBrokenAndItsFiguresAreNotBelieved(t *testing.T) {
	t.Parallel()
	s := open(t, server.SQLite(t))
	const plain = `{"choices":[{"message":{"content":"two tokn"}}],"usage":{"prompt_tokens":20,"completion_tokens":10}}`
	for body, stream := range map[string]bool{plain: false, word + totals + done: true} {
		key := s.Key(t, nil, nil)
		prompt := s.Will(Script{Body: body, Gzip: true, BadChecksum: true})
		response, err := try(t, s.URL+chatPath, key, chat(prompt, JSON{"stream": stream}))
		if err == nil && response.StatusCode == http.StatusOK {
			got, err := io.ReadAll(response.Body)
			require.Error(t, err, "it looks whole: %s", got)
			assert.NotContains(t, string(got), done)
		}
		s.awaitSettled(t, key)
		s.last(t, key, "UsageRecorded").Object("tokens").Has(t, JSON{"output": 2})
	}
}
