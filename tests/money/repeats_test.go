package money_test

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig/server"
)

func TestARepeatSaysThatItsRecordIsVoided(t *testing.T) {
	server.Each(t, func(t *testing.T, s *server.Server) {
		key, other := s.Key(t, nil, nil), s.Another(t)
		for _, id := range []string{"kept", "gone", "kept"} {
			require.NotContains(t, spend(t, s, key, "1", JSON{"id": id}), "voided")
		}
		void(t, other, JSON{"keyId": key["id"], "ids": []string{"gone"}})
		spend(t, s, key, "1", JSON{"id": "gone"}).Has(t, JSON{"status": "duplicate", "voided": true})
		s.Usage(t, JSON{"id": "gone", "key": key["key"], "cost": "2"}).Has(t, JSON{"status": "rejected", "voided": true})
		require.NotContains(t, spend(t, s, key, "2", JSON{"id": "kept"}), "voided")

		find := func(keyID string, ids ...string) server.Reply {
			return s.Do(t, server.Request{Method: http.MethodPost, Path: "/v1/usage/find", Token: server.Gateway, Body: JSON{"keyId": keyID, "ids": ids}})
		}
		find(key.Text("id"), "kept", "gone", "new", "").Expect(t, http.StatusOK).Has(t, JSON{"results": []JSON{
			{"id": "kept", "status": "recorded"}, {"id": "gone", "status": "voided"}, {"id": "new", "status": "unused"}, {"id": "", "status": "unused"},
		}})
		for _, stranger := range []string{s.Key(t, nil, nil).Text("id"), "mistyped"} {
			find(stranger, "kept").Expect(t, http.StatusOK).List("results")[0].Has(t, JSON{"status": "unused"})
		}
		find(key.Text("id"), make([]string, 1001)...).Expect(t, http.StatusBadRequest)
	})
}
