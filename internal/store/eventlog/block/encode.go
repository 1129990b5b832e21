package block

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"sync"

	"github.com/klauspost/compress/zstd"

	"keyledger/internal/store/eventlog"
)

var compressor = sync.OnceValues(func() (*zstd.Encoder, error) {
	return zstd.NewWriter(nil, zstd.WithEncoderConcurrency(1), zstd.WithEncoderCRC(false), zstd.WithWindowSize(1<<18))
})

// Encode packs from 1 to [MaxEvents] events of one span, each of which [Fits]. They take the least room in
// the order of their streams and revisions. The block is known by the position of the first.
func Encode(events []eventlog.Stored) ([]byte, error) {
	var w writer
	for len(events) > 0 {
		count := 1
		for count < len(events) && events[count].Stream == events[0].Stream && events[count].Revision == events[0].Revision+int64(count) {
			count++
		}
		w.run(events[:count])
		events = events[count:]
	}
	encoder, err := compressor()
	if err != nil {
		return nil, err
	}
	data := encoder.EncodeAll(w.plain, appendText([]byte{version}, w.noise))
	return binary.LittleEndian.AppendUint32(data, crc32.Checksum(data, castagnoli)), nil
}

type writer struct {
	noise, plain, opening []byte
	position              eventlog.Position
}

func (w *writer) run(events []eventlog.Stored) {
	w.plain = appendText(w.plain, events[0].Stream)
	w.plain = binary.AppendUvarint(binary.AppendUvarint(w.plain, uint64(events[0].Revision)), uint64(len(events)))
	for i := range events {
		e, flags := &events[i], byte(0)
		w.noise, w.position = append(binary.AppendVarint(w.noise, int64(e.Position-w.position)), e.ID[:]...), e.Position
		if i > 0 && e.Hash == follow(events[i-1].Hash, e.Data) {
			flags |= hashFollows
		} else {
			w.noise = append(w.noise, e.Hash[:]...)
		}
		w.opening = appendOpening(w.opening[:0], e)
		data, cut := bytes.CutPrefix(e.Data, w.opening)
		if cut {
			flags |= openingCut
		}
		w.plain = appendText(appendText(append(w.plain, flags), e.Type), data)
	}
}

func appendText[T string | []byte](to []byte, text T) []byte {
	return append(binary.AppendUvarint(to, uint64(len(text))), text...)
}
