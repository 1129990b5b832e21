package partner_test

import (
	"encoding/json"
	"net/http"
	"net/url"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/app/node"
	"keyledger/internal/testrig/docs"
	"keyledger/internal/testrig/server"
)

func TestRealClientsSignatures(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	for language, signer := range map[string]string{"node": "signer.js", "python": "signer.py", "php": "signer.php"} {
		t.Run(language, func(t *testing.T) {
			code, err := os.ReadFile("testdata/" + signer)
			require.NoError(t, err)
			var limits []string
			for body := range strings.Lines(docs.Run(t, language, string(code), server.Env...)) {
				tampered := strings.Replace(body, "{", `{"added": 1, `, 1)
				refused(t, post(t, s, "create", tampered), http.StatusUnauthorized, 401, "Invalid signature")
				reply := post(t, s, "create", body)
				require.Equal(t, http.StatusOK, reply.Status, "%s got %s", body, reply.Text)
				limits = append(limits, data(t, call(t, s, "usage", JSON{"key_name": data(t, reply)["keyName"]})).Text("totalCostLimit"))
			}
			require.GreaterOrEqual(t, len(limits), 8)
			require.Equal(t, []string{"100", "0.3", "33.333333333333", "0"}, limits[:4])
		})
	}
}

func TestSigning(t *testing.T) {
	s := server.Start(t, server.SQLite(t))

	t.Run("every route needs the signature", func(t *testing.T) {
		name := create(t, s, nil).Text("keyName")
		params, text := JSON{"name": name, "key_name": name}, "key_name="+name+"&name="+name
		before := len(s.Events(t, ""))
		for _, route := range routes {
			for _, unsigned := range []any{nil, params, params.With(JSON{"sign": ""}), params.With(JSON{"sign": nil})} {
				refused(t, post(t, s, route, unsigned), http.StatusUnauthorized, 401, "Missing authentication parameter: sign")
			}
			for _, wrong := range []string{"not hex", strings.Repeat("0", 64), signWith("another secret", text), sign("key_name=" + name)} {
				refused(t, post(t, s, route, params.With(JSON{"sign": wrong})), http.StatusUnauthorized, 401, "Invalid signature")
			}
		}
		require.Len(t, s.Events(t, ""), before)
		data(t, post(t, s, "usage", params.With(JSON{"sign": strings.ToLower(sign(text))})))
	})

	t.Run("query and body are merged, and the body wins", func(t *testing.T) {
		name := server.Unique()
		query := "create?name=ignored&totalCostLimit=7&sign=" + sign("name="+name+"&totalCostLimit=7")
		refused(t, post(t, s, query+"&extra=1", JSON{"name": name}), http.StatusUnauthorized, 401, "Invalid signature")
		data(t, post(t, s, query, JSON{"name": name})).Has(t, JSON{"keyName": name})
		data(t, post(t, s, "usage?key_name="+name+"&sign="+sign("key_name="+name), nil)).Has(t, JSON{"totalCostLimit": 7})
		require.NotContains(t, s.Logs(), sign("key_name="+name))
	})

	t.Run("forms", func(t *testing.T) {
		const name = "R&D 应用 + 100%"
		data(t, post(t, s, "create", url.Values{"name": {name}, "totalCostLimit": {"12.50"}, "sign": {sign("name=" + name + "&totalCostLimit=12.50")}}))
		signed := sign("key_name=" + name)
		part := func(field, value string) string {
			return "--b\r\nContent-Disposition: form-data; name=\"" + field + "\"\r\n\r\n" + value + "\r\n"
		}
		for contentType, body := range map[string]any{
			"multipart/form-data; boundary=b":   part("key_name", name) + part("sign", signed) + "--b--\r\n",
			"application/x-www-form-urlencoded": JSON{"key_name": name, "sign": signed}, // As curl -d labels it.
		} {
			reply := s.Do(t, server.Request{Method: http.MethodPost, Path: "/partner/api-key/usage", Body: body, Header: map[string]string{"Content-Type": contentType}})
			data(t, reply).Has(t, JSON{"keyName": name, "totalCostLimit": 12.5})
		}
	})

	t.Run("a limit cannot be moved out of sight under the same signature", func(t *testing.T) {
		signed := sign("name=X&totalCostLimit=100")
		const smuggled = " must not contain & followed by a parameter's name and ="
		refused(t, post(t, s, "create", JSON{"name": "X&totalCostLimit=100", "sign": signed}), http.StatusBadRequest, 1001, "name"+smuggled)
		refused(t, post(t, s, "create", JSON{"name=X&totalCostLimit": 100, "sign": signed}), http.StatusBadRequest, 1001, "a parameter's name must not contain & or =")
		refused(t, post(t, s, "create", JSON{"name": "X", "note": []string{"&totalCostLimit=100"}, "sign": signed}), http.StatusBadRequest, 1001, "note"+smuggled)
		data(t, post(t, s, "create", JSON{"name": "X", "totalCostLimit": json.Number("100.0"), "sign": signed}))
	})

	t.Run("a request that cannot be read names its fault", func(t *testing.T) {
		for body, cause := range map[string]string{
			`{"name": `:                  "not valid JSON",
			`[]`:                         "must be an object",
			`{"name": "a", "name": "b"}`: "name is given twice",
			`{"name": "a\u0000"}`:        "NUL",
			"{\"name\": \"\xff\"}":       "UTF-8",
			`{"a": ` + strings.Repeat("[", 40) + strings.Repeat("]", 40) + `}`: "32 levels",
		} {
			require.Contains(t, post(t, s, "create", body).Expect(t, http.StatusBadRequest).Has(t, JSON{"code": 1001, "data": nil}).Text("msg"), cause)
		}
		refused(t, post(t, s, "usage?key_name=a&key_name=b", nil), http.StatusBadRequest, 1001, "key_name is given twice")
		refused(t, post(t, s, "create", JSON{"name": strings.Repeat("x", 1<<20)}), http.StatusRequestEntityTooLarge, 1001, "the body must be at most 64 KiB")
	})
}

func TestWithNoSecretNoOneIsLetIn(t *testing.T) {
	s := server.Start(t, server.Postgres(t), func(c *node.Config) { c.Secrets.PartnerSecret = "" })
	for _, route := range routes {
		refused(t, post(t, s, route, JSON{"name": "X", "sign": signWith("", "name=X")}), http.StatusUnauthorized, 401, "Invalid signature")
	}
}
