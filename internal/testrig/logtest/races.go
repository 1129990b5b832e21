package logtest

import (
	"errors"
	"fmt"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/internal/store/eventlog"
	"keyledger/internal/testrig"
)

const racers, races = 4, 25

func (s suite) either(i int) eventlog.Log { return []eventlog.Log{s.log, s.other}[i%2] }

// A store may find a conflict with a write that it has not committed yet.
func loserReadsWinner(s suite) {
	for race := range int64(races) {
		require.NoError(s, errors.Join(testrig.Parallel(racers, func(i int) error {
			if err := s.either(i).Append(s.Context(), s.stream, 2*race, records(2)); !errors.Is(err, eventlog.ErrConflict) {
				return err
			}
			won, err := s.either(i).Read(s.Context(), s.stream, 2*race, 10)
			assert.Len(s, won, 2)
			return err
		})...))
	}
}

func racingErasures(s suite) {
	for race := range races {
		stream := fmt.Sprint(s.stream, race)
		last := s.append(stream, 0, 1)[0].ID
		require.NoError(s, errors.Join(testrig.Parallel(racers, func(i int) error {
			if err := s.either(i).Erase(s.Context(), stream, last); err != nil {
				return err
			}
			_, found, err := s.either(i).Last(s.Context(), stream)
			assert.False(s, found)
			return err
		})...))
	}
}
