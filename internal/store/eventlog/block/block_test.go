package block

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"slices"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"keyledger/internal/store/eventlog"
)

// chained returns events as the history writes them.
func chained(count int) (events []eventlog.Stored) {
	var hash eventlog.Hash
	for i := range count {
		id := uuid.New()
		data := fmt.Appendf(nil, `{"id":"%s","stream":"account-a","revision":%d,"type":"Tested","version":1,"data":{}}`, id, i)
		hash = sha256.Sum256(slices.Concat(hash[:], data))
		events = append(events, eventlog.Stored{
			Record: eventlog.Record{ID: id, Type: "Tested", Data: data, Hash: hash}, Stream: "account-a", Revision: int64(i), Position: eventlog.Position(1 + 3*i),
		})
	}
	return events
}

func TestABlockKeepsEveryByteOfEventsThatWereEdited(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		events := chained(rapid.IntRange(1, MaxEvents).Draw(t, "events"))
		for range rapid.IntRange(0, 20).Draw(t, "edits") {
			e := &events[rapid.IntRange(0, len(events)-1).Draw(t, "event")]
			rapid.SampledFrom([]func(){
				func() { e.Hash[0]++ },
				func() { e.ID[0]++ },
				func() { e.Data = append([]byte{}, rapid.SliceOfN(rapid.Byte(), 0, 300).Draw(t, "data")...) },
				func() { e.Data = append(e.Data, ' ') },
				func() { e.Type = rapid.StringN(0, 20, -1).Draw(t, "type") },
				func() { e.Stream = rapid.StringN(0, 20, -1).Draw(t, "stream") },
				func() { e.Revision = rapid.Int64Range(0, 1<<62).Draw(t, "revision") },
				func() { e.Position = eventlog.Position(rapid.Int64Range(1, int64(Span)).Draw(t, "position")) },
			}).Draw(t, "edit")()
		}
		data, err := Encode(events)
		require.NoError(t, err)
		b, err := Decode(events[0].Position, data)
		require.NoError(t, err)
		require.Equal(t, events, b.Events())
	})
}

func TestTheHistoryTakesLittleMoreThanItsIDs(t *testing.T) {
	data, err := Encode(chained(MaxEvents))
	require.NoError(t, err)
	require.Less(t, len(data), 20*MaxEvents)
}

func TestAnyChangeToABlockIsDamage(t *testing.T) {
	data, err := Encode(chained(10))
	require.NoError(t, err)
	_, err = Decode(2, data)
	require.ErrorIs(t, err, eventlog.ErrDamaged, "moved")
	for i := range data {
		edited := slices.Clone(data)
		edited[i] ^= 1
		for _, damaged := range [][]byte{edited, data[:i]} {
			_, err := Decode(1, damaged)
			require.ErrorIs(t, err, eventlog.ErrDamaged, "at byte %d", i)
		}
	}
}

// The fuzzer is given what lies inside the checksum and the compression, as a forger would be.
func FuzzDecode(f *testing.F) {
	var w writer
	w.run(chained(3))
	f.Add(w.noise, w.plain)
	f.Add(w.noise[:20], w.plain)
	f.Add(w.noise, w.plain[:20])
	f.Add(w.noise, make([]byte, 2*MaxBytes))
	encoder, err := compressor()
	require.NoError(f, err)
	f.Fuzz(func(t *testing.T, noise, plain []byte) {
		data := encoder.EncodeAll(plain, appendText([]byte{version}, noise))
		b, err := Decode(1, binary.LittleEndian.AppendUint32(data, crc32.Checksum(data, castagnoli)))
		if err != nil {
			require.ErrorIs(t, err, eventlog.ErrDamaged)
			return
		}
		require.LessOrEqual(t, len(b.Events()), MaxEvents)
		for _, e := range b.Events() {
			require.True(t, e.Position > 0 && e.Position <= Span && e.Revision >= 0)
		}
	})
}
