package throttle

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

type clock struct{ now time.Time }

func newClock() *clock          { return &clock{time.Unix(1e9, 0)} }
func (c *clock) Now() time.Time { return c.now }

// takeAll returns how many units the subjects had left.
func takeAll(r *Rate, subjects ...string) (count int) {
	for count < 10_000 && r.Take(1, subjects...) == nil {
		count++
	}
	return count
}

func TestARateComesBackEvenly(t *testing.T) {
	c := newClock()
	r := newRate(c.Now, errPastRate, time.Hour, 60)
	require.NoError(t, r.Take(0, "one"))
	require.Equal(t, 60, takeAll(r, "one"))
	require.ErrorIs(t, r.Take(0, "one"), errPastRate)
	require.Equal(t, 60, takeAll(r, "other"))
	c.now = c.now.Add(5 * time.Minute)
	require.Equal(t, 5, takeAll(r, "one"))
	c.now = c.now.AddDate(1, 0, 0)
	require.Equal(t, 60, takeAll(r, "one"), "it is not saved up")
	c.now = c.now.AddDate(-1, 0, 0)
	require.Zero(t, takeAll(r, "one"))
	c.now = c.now.Add(2 * time.Hour)
	require.Equal(t, 60, takeAll(r, "one"), "a clock that was a year ahead costs two spans")
}

func TestAnAccountsKeysHaveARateEachAndOneTogether(t *testing.T) {
	r := OwnReads(newClock().Now)
	for _, key := range "0123456789" {
		require.Equal(t, 100, takeAll(r, string(key), "account"))
		require.Zero(t, takeAll(r, string(key), "account"), "and what is refused costs the account nothing")
	}
	require.Zero(t, takeAll(r, "eleventh", "account"))
	require.Equal(t, 100, takeAll(r, "account", "other"), "a key may have an account's name")
}

func TestOneKeysLongDownloadLeavesTheOthersTheirRates(t *testing.T) {
	c := newClock()
	r := OwnReads(c.Now)
	r.Charge(10, "short", "account")
	require.Equal(t, 90, takeAll(r, "short", "account"))
	require.Zero(t, r.Overdraft("short", "account"))
	for range 1000 {
		r.Charge(10, "long", "account")
	}
	require.Equal(t, 10*time.Second, r.Overdraft("long", "account"))
	require.Equal(t, 100, takeAll(r, "other", "account"))
	c.now = c.now.Add(10 * time.Second)
	require.Zero(t, takeAll(r, "long", "account"))
}
