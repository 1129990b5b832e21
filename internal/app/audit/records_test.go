package audit

import (
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/domain/price"
	"keyledger/internal/store/history"
)

func TestAVoidIsHeldAgainstARecordThatHasLongLeftMemory(t *testing.T) {
	const count = 60_000
	r, revision := newRecords(), int64(0)
	defer r.close()
	add := func(id int, data domain.Event) {
		e := &history.Event{Envelope: history.Envelope{Revision: revision, Data: data}}
		e.Idempotency.Key, revision = history.UsageScope+strconv.Itoa(id), revision+1
		r.add(e, chargesOf(data), 0)
	}
	for i := range count {
		add(i, &account.UsageRecorded{Tokens: price.Tokens{Input: int64(i)}})
	}
	for _, id := range []string{"5", "6"} {
		add(0, &account.UsageVoided{UsageID: id, Models: []account.VoidedModel{{Requests: 1, Tokens: price.Tokens{Input: 5}, Unpriced: true}}})
	}
	require.Greater(t, r.size, int64(count*r.words*wordBytes/2), "most records are on disk")
	var found []int64
	require.NoError(t, r.faults(func(_ uint32, revision int64, _ string) { found = append(found, revision) }))
	require.Equal(t, []int64{count + 1}, found)
}
