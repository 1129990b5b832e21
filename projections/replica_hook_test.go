package projections

import (
	"slices"
	"testing"
)

// WithFaultyProjector runs a statement after every batch until the test ends, as a projector's bug would.
// It changes every projector in the process, so its test must not be parallel.
func WithFaultyProjector(t *testing.T, statement string) {
	sound := readModels
	readModels = append(slices.Clip(sound), model{project: func(b *batch) error { return b.tx.Exec(statement) }})
	t.Cleanup(func() { readModels = sound })
}
