package format_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/domain"
	"keyledger/internal/store/catalog"
	"keyledger/internal/store/history"
	"keyledger/internal/store/sqldb"
	"keyledger/internal/testrig/server"
)

// writeCorrections has a wrong clock write to an account and to the endpoints, and corrects both.
func writeCorrections(t *testing.T, s *server.Server) {
	s.Clock.Advance(time.Hour)
	account := s.Account(t, nil)
	s.Admin(t, http.MethodPut, "/v1/endpoints/misdated", nil).Expect(t, http.StatusOK)
	s.Clock.Advance(-time.Hour)
	s.Admin(t, http.MethodDelete, "/v1/endpoints/misdated", nil)

	stores, err := s.Storage.Open(t.Context(), sqldb.Maintaining)
	require.NoError(t, err)
	defer stores.Close()
	_, err = catalog.New(stores.Log, s.Clock.Now).CorrectClock(t.Context(), "command-line", history.AccountStream(domain.AccountID(account.Text("id"))))
	require.NoError(t, err)
}
