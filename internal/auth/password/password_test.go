package password

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"
)

func TestAHashMatchesItsPasswordAlone(t *testing.T) {
	hash, err := Hash(t.Context(), "caf\u00e9 au lait")
	require.NoError(t, err)
	require.Regexp(t, `^\$argon2id\$v=19\$m=19456,t=2,p=1\$[A-Za-z0-9+/]{22}\$[A-Za-z0-9+/]{43}$`, hash)
	for password, want := range map[string]bool{"caf\u00e9 au lait": true, "cafe\u0301 au lait": true, "Caf\u00e9 au lait": false, "": false} {
		got, err := Matches(t.Context(), hash, password)
		require.NoError(t, err)
		require.Equal(t, want, got, password)
	}
	again, err := Hash(t.Context(), "caf\u00e9 au lait")
	require.NoError(t, err)
	require.NotEqual(t, hash, again, "each hash has a salt of its own")
}

func TestAHashIsCheckedAtItsOwnCost(t *testing.T) {
	// From the tests of the Argon2 reference implementation.
	right, err := Matches(t.Context(), "$argon2id$v=19$m=256,t=2,p=2$c29tZXNhbHQ$bQk8UB/VmZZF4Oo79iDXuL5/0ttZwg2f/5U52iv1cDc", "password")
	require.NoError(t, err)
	require.True(t, right)
}

func TestADamagedHashIsAnError(t *testing.T) {
	const rest = "$c29tZXNhbHQ$bQk8UB/VmZZF4Oo79iDXuL5/0ttZwg2f/5U52iv1cDc"
	for _, hash := range []string{
		"password", "$argon2i$v=19$m=256,t=2,p=2" + rest, "$argon2id$v=19$m=256,t=0,p=2" + rest,
		"$argon2id$v=19$m=256,t=2,p=0" + rest, "$argon2id$v=19$m=256,t=2,p=2$c29tZXNhbHQ$",
	} {
		_, err := Matches(t.Context(), hash, "password")
		require.ErrorIs(t, err, errMalformed, hash)
	}
}

func TestNoHashMatchesNothingAndStillTakesATurnAtHashing(t *testing.T) {
	right, err := Matches(t.Context(), "", "")
	require.NoError(t, err)
	require.False(t, right)

	defer func(open *gate) { hashing = open }(hashing)
	hashing = newGate(0, 0, 0)
	_, err = Matches(t.Context(), "", "password")
	require.ErrorIs(t, err, errBusy)
}

func TestTheGateBoundsWhatRunsWhatWaitsAndForHowLong(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g, release, results := newGate(2, 1, time.Minute), make(chan struct{}), make(chan error, 3)
		for range 3 {
			go func() { results <- g.run(t.Context(), func() { <-release }) }()
		}
		synctest.Wait()
		began, mustNotRun := time.Now(), func() { t.Error("ran past the bound") }

		require.ErrorIs(t, g.run(t.Context(), mustNotRun), errBusy)
		require.Zero(t, time.Since(began), "a full queue refuses at once")
		require.ErrorIs(t, <-results, errBusy)
		require.Equal(t, time.Minute, time.Since(began))

		gone, cancel := context.WithCancel(t.Context())
		cancel()
		require.ErrorIs(t, g.run(gone, mustNotRun), context.Canceled)

		close(release)
		require.NoError(t, <-results)
		require.NoError(t, <-results)
		require.NoError(t, g.run(t.Context(), func() {}))
	})
}
