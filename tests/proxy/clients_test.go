package proxy_test

import (
	"bytes"
	"compress/gzip"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/klauspost/compress/zstd"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/internal/store/sqldb"
	"keyledger/internal/testrig/server"
)

const responsesPath = "/proxy/openai/v1/responses"

func (s shop) get(t *testing.T, key JSON, path string) server.Reply {
	t.Helper()
	return s.Do(t, server.Request{Method: http.MethodGet, Path: "/proxy/" + path, Token: key.Text("key")})
}

func permitting(resource string, models ...string) JSON {
	return JSON{"permissions": []JSON{{"resource": resource, "actions": models}}}
}

func TestAnAccountMayCiteItsOwnIDsOnAnyNode(t *testing.T) {
	t.Parallel()
	s := open(t, server.SQLite(t))
	s.Upstream(t, s.Client, "second", "openai", nil)
	elsewhere := shop{Server: s.Another(t), Provider: s.Provider}
	for _, stream := range []bool{false, true} {
		account := s.Account(t, nil)
		key, sibling := s.Key(t, account, nil), s.Key(t, account, nil)
		first := JSON{"model": "gpt-4o", "input": "a", "stream": stream}
		items := JSON{"model": "gpt-4o", "input": []JSON{{"type": "item_reference", "id": "msg_1"}}, "store": false}
		next := JSON{"model": "gpt-4o", "previous_response_id": "resp_standin", "store": false}

		require.Equal(t, http.StatusOK, s.post(t, key, responsesPath, first.With(JSON{"store": false})).Status)
		refused(t, s.post(t, key, responsesPath, next), 400, "INVALID_INPUT")
		require.Equal(t, http.StatusOK, s.post(t, key, responsesPath, first).Status)
		for _, citing := range []JSON{items, next} {
			elsewhere.post(t, sibling, responsesPath, citing).Expect(t, http.StatusOK)
			s.post(t, key, responsesPath+"/input_tokens", citing).Expect(t, http.StatusOK)
			refused(t, s.post(t, s.Key(t, nil, nil), responsesPath, citing), 400, "INVALID_INPUT")
			refused(t, s.post(t, s.Key(t, nil, nil), responsesPath+"/input_tokens", citing), 400, "INVALID_INPUT")
			refused(t, s.post(t, key, "/proxy/second/responses", citing), 400, "INVALID_INPUT")
		}
	}
}

func TestAnErasedAccountsIDsAreDeleted(t *testing.T) {
	t.Parallel()
	s := open(t, server.SQLite(t))
	staying, leaving := s.Key(t, nil, nil), s.Key(t, nil, nil)
	for _, key := range []JSON{staying, leaving} {
		s.post(t, key, responsesPath, JSON{"model": "gpt-4o"}).Expect(t, http.StatusOK)
	}
	s.Admin(t, http.MethodPost, "/v1/accounts/"+leaving.Text("accountId")+"/erase", nil).Expect(t, http.StatusOK)
	s.Get(t, "/v1/accounts")
	s.Another(t) // A writer looks for erasures as it starts.
	stores, err := s.Storage.Open(t.Context(), sqldb.Maintaining)
	require.NoError(t, err)
	defer stores.Close()
	require.EventuallyWithT(t, func(c *assert.CollectT) {
		var owners []string
		require.NoError(c, stores.Views.Query(t.Context(), func(tx *sqldb.Tx) error {
			return tx.Select(&owners, `SELECT DISTINCT account_id FROM owned_ids`)
		}))
		assert.Equal(c, []string{staying.Text("accountId")}, owners)
	}, time.Minute, 10*time.Millisecond)
}

func TestACompressedBodyIsReadWithinTheSameLimit(t *testing.T) {
	t.Parallel()
	s := open(t, server.SQLite(t))
	send := func(encoding, body string) server.Reply {
		return s.Do(t, server.Request{
			Method: http.MethodPost, Path: chatPath, Token: s.Key(t, nil, nil).Text("key"), Body: body,
			Header: map[string]string{"Content-Encoding": encoding},
		})
	}
	for encoding, packer := range map[string]func(io.Writer) io.WriteCloser{
		"gzip": func(w io.Writer) io.WriteCloser { return gzip.NewWriter(w) },
		"zstd": func(w io.Writer) io.WriteCloser {
			packer, err := zstd.NewWriter(w)
			require.NoError(t, err)
			return packer
		},
	} {
		pack := func(plain string) string {
			var packed bytes.Buffer
			w := packer(&packed)
			_, err := io.WriteString(w, plain)
			require.NoError(t, err)
			require.NoError(t, w.Close())
			return packed.String()
		}
		for _, words := range []int{1, 5000, 300_000} {
			body := `{"model":"gpt-4o","messages":[{"content":"` + strings.Repeat("word ", words) + `"}]}`
			send(encoding, pack(body)).Expect(t, http.StatusOK)
			assert.Equal(t, body, s.Last().Body, encoding)
			assert.Empty(t, s.Last().Header["Content-Encoding"])
		}
		whole := pack(`{"model":"gpt-4o"}`)
		refused(t, send(encoding, whole[:len(whole)-2]), 400, "INVALID_INPUT")
		refused(t, send(encoding, `{"model":"gpt-4o"}`), 400, "INVALID_INPUT")
		refused(t, send(encoding, strings.Repeat(pack(strings.Repeat(" ", 1<<20)), 32)+whole), 413, "BODY_TOO_LARGE")
	}
	refused(t, send("br", `{"model":"gpt-4o"}`), 400, "INVALID_INPUT")
}

func TestOneModelIsServedAsTheListIs(t *testing.T) {
	t.Parallel()
	s := open(t, server.SQLite(t))
	key, narrow := s.Key(t, nil, nil), s.Key(t, nil, permitting("openai", "gpt-4o"))
	s.get(t, narrow, "openai/models/gpt-4o").Expect(t, 200).Has(t, JSON{"id": "gpt-4o"})
	s.get(t, key, "anthropic/v1/models/claude-sonnet-4-5").Expect(t, 200).Has(t, JSON{"id": "claude-sonnet-4-5"})
	s.get(t, key, "gemini/v1beta/models/gemini-2.5-pro").Expect(t, 200).Has(t, JSON{"name": "models/gemini-2.5-pro"})
	s.get(t, key, "openai/v1/models/maker/model").Expect(t, 200)
	assert.Equal(t, "/v1/models/maker%2Fmodel", s.Last().URI)

	before := len(s.Calls())
	refused(t, s.get(t, narrow, "openai/models/gpt-5"), 404, "MODEL_NOT_FOUND")
	for _, path := range []string{"openai/models/a%2F..%2F..%2Ffiles", "openai/models/a%3Fb", "gemini/v1/models/m/operations"} {
		refused(t, s.get(t, key, path), 404, "NO_SUCH_ROUTE")
	}
	refused(t, s.post(t, key, "/proxy/gemini/v1/models/m", JSON{}), 404, "NO_SUCH_ROUTE")
	assert.Len(t, s.Calls(), before)
}

func TestTheProxyVerifyAndTheAuditAgreeOnModelsNames(t *testing.T) {
	t.Parallel()
	const tuned = "ft:gpt-4o-2024-08-06:operator::1"
	s := open(t, server.SQLite(t))
	for _, c := range []struct {
		account, key JSON
		model        string
		permitted    bool
	}{
		{nil, permitting("openai", "gpt-4o"), "gpt-4o-2024-08-06", true},
		{permitting("openai", "gpt-4o"), nil, "gpt-4o-20240806", true},
		{nil, permitting("openai", "gpt-4o"), "gpt-4o-mini-2024-07-18", false},
		{nil, permitting("openai", "gpt-4o-2024-08-06"), "gpt-4o-2024-05-13", false},
		{nil, nil, tuned, false},
		{nil, nil, "openai/FT:gpt-4o:operator::1", false},
		{nil, permitting("openai"), tuned, false},
		{nil, permitting("openai", tuned), tuned, true},
		{permitting("openai", tuned), nil, tuned, true},
		{permitting("openai", "gpt-4o"), permitting("openai", tuned), tuned, false},
	} {
		key := s.Key(t, s.Account(t, c.account), c.key)
		verdict := s.Verify(t, JSON{"key": key["key"], "resource": "openai", "action": c.model, "model": c.model})
		assert.Equal(t, c.permitted, verdict["valid"], c)
		assert.Equal(t, c.permitted, s.post(t, key, chatPath, chat("", JSON{"model": c.model})).Status == 200, c)
		assert.Equal(t, c.permitted, s.get(t, key, "openai/models/"+c.model).Status == 200, c)
	}
	refused(t, s.post(t, s.Key(t, nil, nil), chatPath, chat("", JSON{"models": []string{tuned}})), 400, "INVALID_INPUT")
	reports := s.Key(t, nil, permitting("files", "report"))
	s.Verify(t, JSON{"key": reports["key"], "resource": "files", "action": "report-20260101"}).Has(t, JSON{"valid": false})
	s.audit(t)
}

func TestCodexsHeadersPassUnlessTheyCouldChangeTheBill(t *testing.T) {
	t.Parallel()
	s := open(t, server.SQLite(t))
	for passes, header := range map[bool]map[string]string{true: {
		"Originator": "codex_exec", "Session-Id": "s", "Thread-Id": "t", "X-Client-Request-Id": "t",
		"X-Codex-Turn-Metadata": "{}", "X-Codex-Window-Id": "t:0", "X-Codex-Beta-Features": "remote_compaction_v2",
		"X-Codex-Exclude": "tools,usage.attribution", "X-Openai-Internal-Codex-Responses-Lite": "true",
		"X-Codex-Exclude-Stream-Fields": "delta.sequence_number,reasoning.added.encrypted_content",
	}, false: {
		"X-Codex-Exclude": "tools,usage", "X-Codex-Exclude-Stream-Fields": "delta", "X-Codex-Routing-Hint": "model=other",
		"Openai-Project": "another", "Chatgpt-Account-Id": "another",
	}} {
		key := s.Key(t, nil, nil).Text("key")
		request := server.Request{Method: http.MethodPost, Path: chatPath, Token: key, Body: chat("", nil), Header: header}
		s.Do(t, request).Expect(t, http.StatusOK)
		for name, value := range header {
			assert.Equal(t, passes, s.Last().Header.Get(name) == value, name)
		}
	}
}
