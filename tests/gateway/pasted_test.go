package gateway_test

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig/server"
)

func TestAPastedKeyWorksWhereverAKeyIsTaken(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	key := s.Key(t, nil, nil)
	text := key.Text("key")
	for _, pasted := range []string{text + "\n", " " + text + "\r\n", "Bearer " + text, " bearer\t " + text + " ", "\ufeff" + text + "\u00a0"} {
		s.Verify(t, JSON{"key": pasted}).Has(t, JSON{"code": "VALID", "keyId": key["id"]})
		s.Usage(t, JSON{"key": pasted}).Has(t, JSON{"status": "recorded"})
	}
	ask(t, s, "/", JSON{"key": "Bearer " + text}).Expect(t, http.StatusOK)
	for _, other := range []string{"", " ", "Bearer ", "Bearer" + text, "Basic " + text, text[:9] + " " + text[9:]} {
		s.Verify(t, JSON{"key": other}).Has(t, JSON{"code": "NOT_FOUND"})
	}

	t.Run("and a merchant's key is first taken as it stands", func(t *testing.T) {
		ids := map[string]bool{}
		for _, chosen := range []string{"of good news", "Bearer of good news", "of  good news"} {
			s.Merchant(t, chosen, "", "1")
			id := s.Verify(t, JSON{"key": chosen}).Text("keyId")
			s.Verify(t, JSON{"key": chosen + "\n"}).Has(t, JSON{"keyId": id})
			ids[id] = true
		}
		require.Len(t, ids, 3)
		require.NotContains(t, ids, "")
	})
}
