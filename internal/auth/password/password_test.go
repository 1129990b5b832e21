package password

import (
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/internal/store/throttle"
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

	defer func(open *throttle.Slots) { hashes = open }(hashes)
	hashes = throttle.Hashes(1)
	hashes.Close()
	_, err = Matches(t.Context(), "", "password")
	require.ErrorIs(t, err, throttle.ErrClosed)
}

const hashTime = 30 * time.Millisecond

func hashAs(t *testing.T, turns *throttle.Slots, caller string) error {
	return inTurn(For(t.Context(), caller), turns, func() { time.Sleep(hashTime) })
}

func TestOneCallersFloodDelaysAnotherByOneTurn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		turns := throttle.Hashes(2)
		var flood sync.WaitGroup
		for range 1000 {
			flood.Go(func() { _ = hashAs(t, turns, "flooder") })
		}
		synctest.Wait()
		assert.EqualValues(t, 256, turns.Taken(), "the rest are refused at once")
		began := time.Now()
		assert.NoError(t, hashAs(t, turns, "other"))
		assert.LessOrEqual(t, time.Since(began), 3*hashTime)
		flood.Wait()
	})
}

func TestAHashRestsOnlyUnderACrowd(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for callers, hashTimes := range map[int]int{9: 9, 9 + 20: 9 + 40} {
			turns, began := throttle.Hashes(2), time.Now()
			var all sync.WaitGroup
			for i := range callers {
				all.Go(func() { assert.NoError(t, hashAs(t, turns, string(rune(i)))) })
			}
			all.Wait()
			assert.Equal(t, time.Duration(hashTimes)*hashTime, time.Since(began))
		}
	})
}
