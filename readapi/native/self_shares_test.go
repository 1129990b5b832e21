package native

import (
	"context"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/domain"
)

func keyOf(account, key byte) domain.KeyID {
	return domain.NewAccountID(domain.Entropy{account}).NewKeyID(domain.Entropy{key})
}

func reads(s *shares, key domain.KeyID, now time.Time) (count int) {
	for ; ; count++ {
		if _, err := s.take(key, now); err != nil {
			return count
		}
	}
}

func TestAnAccountsKeysHaveAShareEachAndOneTogether(t *testing.T) {
	s, now := newShares(), time.Unix(1e9, 0)
	for key := range byte(accountReads / keyReads) {
		require.Equal(t, keyReads, reads(s, keyOf(1, key), now))
	}
	require.Zero(t, reads(s, keyOf(1, 99), now))

	own, err := s.take(keyOf(2, 0), now)
	require.NoError(t, err)
	own.countRows(9*rowsPerRead, now)
	require.Equal(t, keyReads-10, reads(s, own.key, now))
}

func TestOneKeysLongDownloadLeavesTheOthersTheirShares(t *testing.T) {
	s, now := newShares(), time.Unix(1e9, 0)
	own, err := s.take(keyOf(1, 0), now)
	require.NoError(t, err)
	for range accountReads {
		own.countRows(domain.MaxBatch, now)
	}
	require.Zero(t, reads(s, own.key, now.Add(shareSpan)))
	require.Equal(t, keyReads, reads(s, keyOf(1, 1), now))
}

func TestAnAccountReadsOneQueryAtATimeAndKeepsNoOtherWaiting(t *testing.T) {
	s := newShares()
	ask := func(ctx context.Context, key domain.KeyID, during func()) error {
		_, err := inTurn(ctx, share{of: s, key: key}, func() (struct{}, error) { during(); return struct{}{}, nil })
		return err
	}
	gone, cancel := context.WithCancel(t.Context())
	cancel()
	require.NoError(t, ask(t.Context(), keyOf(1, 0), func() {
		require.ErrorIs(t, ask(gone, keyOf(1, 1), func() { t.Error("two queries ran at once") }), errPastShare)
		require.NoError(t, ask(t.Context(), keyOf(2, 0), func() {}))
	}))
	require.NoError(t, ask(t.Context(), keyOf(1, 1), func() {}), "the turn has been given back")
}
