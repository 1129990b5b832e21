package audit

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/history"
)

const checkpointFormat = "keyledger-checkpoint-1"

// ErrNoHistory means that there is nothing to vouch for, as when a command is pointed at the wrong store.
var ErrNoHistory = errors.New("there are no events here")

// Checkpoint is the length and last hash of every stream at some time. It holds no position, so it
// stays good when the history moves to another store.
type Checkpoint struct{ tips history.Tips }

// Summary is a checkpoint in short.
type Summary struct {
	Events  int64         `json:"events"`
	Streams int           `json:"streams"`
	Digest  eventlog.Hash `json:"digest"`
}

type checkpointFile struct {
	Format string `json:"format"`
	Summary
	Tips []streamTip `json:"tips"`
}

type streamTip struct {
	Stream string        `json:"stream"`
	Length int64         `json:"length"`
	Hash   eventlog.Hash `json:"hash"`
}

// TakeCheckpoint follows every chain of a history to its end. It fails at a broken one.
func TakeCheckpoint(pages history.Pages) (*Checkpoint, error) {
	tips := history.Tips{}
	for page, err := range pages {
		for i := 0; err == nil && i < len(page); i++ {
			err = tips.Follow(&page[i])
		}
		if err != nil {
			return nil, err
		}
	}
	if len(tips) == 0 {
		return nil, ErrNoHistory
	}
	return &Checkpoint{tips}, nil
}

func (c *Checkpoint) tip(stream string) (tip history.Tip, noted bool) {
	if c != nil {
		tip, noted = c.tips[stream]
	}
	return tip, noted
}

func (c *Checkpoint) file() checkpointFile {
	file := checkpointFile{Format: checkpointFormat, Summary: Summary{Streams: len(c.tips)}}
	digest := sha256.New()
	for _, name := range slices.Sorted(maps.Keys(c.tips)) {
		tip := c.tips[name]
		fmt.Fprintf(digest, "%s %d %s\n", name, tip.Length, tip.Hash)
		file.Events, file.Tips = file.Events+tip.Length, append(file.Tips, streamTip{name, tip.Length, tip.Hash})
	}
	digest.Sum(file.Digest[:0])
	return file
}

// Summary returns the checkpoint's totals, and one digest of all its streams.
func (c *Checkpoint) Summary() Summary { return c.file().Summary }

// Write writes the checkpoint as JSON. The same history always gives the same bytes.
func (c *Checkpoint) Write(w io.Writer) error {
	return json.MarshalEncode(jsontext.NewEncoder(w, jsontext.WithIndent("  ")), c.file())
}

// ReadCheckpoint reads what [Checkpoint.Write] wrote, however an editor or a shell has saved it since.
func ReadCheckpoint(r io.Reader) (*Checkpoint, error) {
	var file checkpointFile
	if err := json.UnmarshalRead(asUTF8(r), &file); err != nil {
		return nil, fmt.Errorf("it is not a whole checkpoint from `keyledger audit checkpoint`: %w", err)
	}
	if file.Format != checkpointFormat {
		return nil, fmt.Errorf("its format is not %s, which `keyledger audit checkpoint` writes", checkpointFormat)
	}
	c := &Checkpoint{make(history.Tips, len(file.Tips))}
	for _, tip := range file.Tips {
		if tip.Length > 0 {
			c.tips[tip.Stream] = history.Tip{Length: tip.Length, Hash: tip.Hash}
		}
	}
	if len(c.tips) == 0 || len(c.tips) != len(file.Tips) || c.Summary() != file.Summary {
		return nil, errors.New("it has been changed: its streams do not match its totals and digest")
	}
	return c, nil
}
