package userkeys_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/app/node"
	"keyledger/internal/testrig"
	"keyledger/internal/testrig/server"
)

func TestPairs(t *testing.T) {
	server.Each(t, func(t *testing.T, s *server.Server) {
		free := endpoint(t, s, echo, JSON{"credits": 0})
		works := func(t *testing.T, pair JSON) string { return code(t, invoke(t, s, sign(s, pair, ""), free, "")) }

		t.Run("a new pair is shown once, then masked, and stops the old one", func(t *testing.T) {
			u := newUser(t, s)
			old := u.data(t, "/user/get/keys").Has(t, JSON{"hasKeys": true, "generateTime": "2026-07-15 20:00:00"})
			for i, path := range []string{"/user/generate/keys", "/api/user/regenerate/keys"} {
				s.Clock.Advance(time.Minute)
				pair := u.data(t, path).Has(t, JSON{
					"hasKeys": true, "generateTime": fmt.Sprintf("2026-07-15 20:0%d:00", i+1),
					"usage": "请妥善保管您的密钥信息，不要泄露给他人。AccessKey用于身份识别，SecretKey用于签名验证。",
				})
				secret := pair.Text("secretKey")
				require.Len(t, pair, 5)
				require.Regexp(t, fmt.Sprintf(`^qiapi_%d_[A-Za-z0-9]{8}$`, s.Clock.Now().UnixMilli()), pair["accessKey"])
				require.Regexp(t, `^[A-Za-z0-9]{64}$`, secret)
				s.Clock.Advance(time.Millisecond)
				require.Equal(t, pair.With(JSON{"secretKey": secret[:4] + strings.Repeat("*", 48) + secret[60:]}), u.data(t, "/user/get/keys"))
				require.Equal(t, []string{"40100", "0"}, []string{works(t, old), works(t, pair)})
				old = pair
			}
		})

		t.Run("a new pair escapes neither a limit nor a suspension", func(t *testing.T) {
			u := newUser(t, s)
			operate(t, s, http.MethodPatch, u.key(t), JSON{"monthlyQuota": 1})
			require.Equal(t, "0", works(t, u.data(t, "/user/generate/keys")))
			require.Equal(t, "50001", works(t, u.data(t, "/user/generate/keys")))
			operate(t, s, http.MethodPost, u.key(t)+"/disable", nil)
			require.Equal(t, "40101", works(t, u.data(t, "/user/generate/keys")))
		})

		t.Run("after a deletion, parallel requests leave one key with one working pair", func(t *testing.T) {
			u := newUser(t, s)
			operate(t, s, http.MethodDelete, u.key(t), nil)
			u.data(t, "/user/get/keys").Has(t, JSON{"hasKeys": false, "accessKey": nil, "secretKey": nil, "generateTime": nil})
			fails(t, invoke(t, s, u.cookie, free, ""), 40101, "generate one")

			pairs := testrig.Parallel(6, func(int) JSON { return u.data(t, "/user/generate/keys") })
			s.Get(t, u.account()).Has(t, JSON{"keyCount": 1})
			shown := u.data(t, "/user/get/keys")["accessKey"]
			var working []any
			for _, pair := range pairs {
				if works(t, pair) == "0" {
					working = append(working, pair["accessKey"])
				}
			}
			require.Equal(t, []any{shown}, working)
			fails(t, invoke(t, s, u.cookie, endpoint(t, s, echo, JSON{"resource": "private"}), ""), 40101, "not permitted")
		})

		t.Run("no user can see, change or spend another's key", func(t *testing.T) {
			u, other := newUser(t, s), newUser(t, s)
			theirs := other.data(t, "/user/generate/keys")
			before := s.Events(t, "account="+other.id)
			pointer := JSON{"id": free, "userId": other.id, "userAccount": other.name, "accessKey": theirs["accessKey"]}
			for _, path := range cookieRoutes {
				reply := call(t, s, path+"?id="+other.id+"&userId="+other.id, u.cookie, pointer)
				succeeds(t, reply)
				for _, private := range []string{other.id, other.name, theirs.Text("accessKey")} {
					require.NotContains(t, reply.Text, private)
				}
			}
			require.Equal(t, "40100", works(t, u.data(t, "/user/generate/keys").With(JSON{"accessKey": theirs["accessKey"]})))
			require.Equal(t, before, s.Events(t, "account="+other.id))
			fails(t, call(t, s, "/user/get/keys", sign(s, theirs, ""), nil), 40100, "not signed in")
		})
	}, func(c *node.Config) { c.Timezone = "Asia/Shanghai" })
}
