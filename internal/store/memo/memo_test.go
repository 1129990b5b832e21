package memo_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/store/memo"
	"keyledger/internal/testrig"
)

func TestAddKeepsTheFirstValueUntilItIsForgotten(t *testing.T) {
	cache := memo.New[string, int](10, 0)
	require.Equal(t, 1, cache.Add("key", 1))
	require.Equal(t, 1, cache.Add("key", 2))
	cache.Forget("key")
	_, found := cache.Get("key")
	require.False(t, found)
	require.Equal(t, 3, cache.Add("key", 3))
}

func TestUpdatesAtTheSameTimeAreAllKept(t *testing.T) {
	cache := memo.New[string, int](10, 0)
	testrig.Parallel(200, func(int) bool {
		cache.Update("key", func(count int) int { return count + 1 })
		return true
	})
	count, _ := cache.Get("key")
	require.Equal(t, 200, count)
}
