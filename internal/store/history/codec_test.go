package history

import (
	"testing"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/google/uuid"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/eventlog"
)

var sampleID = uuid.MustParse("01234567-89ab-4def-8123-456789abcdef")

func storedAs(text []byte) *eventlog.Stored {
	return &eventlog.Stored{Record: eventlog.Record{ID: sampleID, Type: "RequestAdmitted", Data: text}, Stream: "account-a", Revision: 12}
}

func sample(actor, key, input string, micros int64, end bool) Envelope {
	return Envelope{
		sampleID, "account-a", 12, "RequestAdmitted", 1, time.UnixMicro(micros).UTC(), "2026-07-15", domain.Actor(actor),
		Idempotency{key, input}, end, &account.RequestAdmitted{KeyID: "k", Ask: account.Ask{Credits: 2, Resource: actor}},
	}
}

func TestAnEnvelopeIsWrittenAsItsTagsSayAndReadBack(t *testing.T) {
	text := rapid.OneOf(rapid.String(), rapid.StringMatching(`[a-z:]{0,8}`))
	rapid.Check(t, func(t *rapid.T) {
		envelope := sample(text.Draw(t, "actor"), text.Draw(t, "key"), text.Draw(t, "input"), rapid.Int64Range(0, 1<<52).Draw(t, "at"), rapid.Bool().Draw(t, "end"))
		want, err := json.Marshal(&envelope)
		require.NoError(t, err)
		got, err := envelope.marshal()
		require.NoError(t, err)
		require.Equal(t, string(want), string(got))
		event, err := Decode(storedAs(got))
		require.NoError(t, err)
		require.Equal(t, envelope, event.Envelope)
	})
}

func FuzzThePlainReaderAgreesWithTheGeneralOne(f *testing.F) {
	for _, envelope := range []Envelope{sample("gateway", "", "", 1e15, true), sample("admin", "usage:1", "hash", 1e15+1, false), sample("", "erasure", "", 0, true)} {
		text, err := envelope.marshal()
		require.NoError(f, err)
		require.True(f, (&Envelope{Data: &account.RequestAdmitted{}}).unmarshalPlain(storedAs(text)), "%s", text)
		f.Add(text)
		f.Add(append(text[:len(text)-1:len(text)-1], `,"actor":"another"}`...))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		plain, general := Envelope{Data: &account.RequestAdmitted{}}, Envelope{Data: &account.RequestAdmitted{}}
		if plain.unmarshalPlain(storedAs(text)) {
			require.NoError(t, json.Unmarshal(text, &general))
			require.Equal(t, general, plain)
		}
	})
}
