package audit

import (
	"os"
	"runtime"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestARepeatIsFoundHoweverLongAgoItsFirstUseWas(t *testing.T) {
	folder := t.TempDir()
	t.Setenv("TMPDIR", folder)
	const uses = 200_000
	set := newOnceSet()
	defer set.close()
	for i := range int64(uses) {
		set.add(idempotencyKey, "stream", strconv.FormatInt(i, 10), 1, i)
	}
	set.add(idempotencyKey, "stream", "5", 1, uses)
	set.add(idempotencyKey, "another", "6", 2, 0)
	set.add(holdID, "stream", "7", 1, uses+1)
	require.Greater(t, set.size, int64(uses*noteWords*wordBytes/2), "most uses are on disk")
	if left, _ := os.ReadDir(folder); runtime.GOOS != "windows" {
		require.Empty(t, left, "a killed audit would leave a file behind")
	}

	var repeats [][2]int64
	require.NoError(t, set.repeats(func(first, again use) { repeats = append(repeats, [2]int64{first.revision, again.revision}) }))
	require.Equal(t, [][2]int64{{5, uses}}, repeats)
}
