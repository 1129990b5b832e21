package history

import (
	"reflect"
	"testing"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/stretchr/testify/require"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/domain/price"
)

func usualEvents() []domain.Event {
	cost, _ := domain.ParseMoney("0.00045")
	at := time.UnixMicro(1e15 + 1).UTC()
	return []domain.Event{
		&account.RequestAdmitted{KeyID: "k", Ask: account.Ask{Credits: 1}},
		&account.RequestAdmitted{KeyID: "k", Ask: account.Ask{Model: "m"}, Hold: &account.Hold{ID: "h", KeyID: "k", Amount: cost, ExpiresAt: at}},
		&account.UsageRecorded{KeyID: "k", Model: "m", Tokens: price.Tokens{Output: 5}, At: at, Day: "2026-07-15", Cost: &cost, HoldID: "h", Prepaid: true},
	}
}

// valuesOf returns usual and odd values of a type.
func valuesOf(t *testing.T, kind reflect.Type) []any {
	zero := reflect.Zero(kind).Interface()
	switch zero.(type) {
	case domain.Money:
		large, err := domain.ParseMoney("123456789012.5")
		require.NoError(t, err)
		return []any{zero, large, large.Negated()}
	case time.Time:
		return []any{zero, time.Unix(1e9, 120).UTC(), time.Unix(1e9, 0).In(time.FixedZone("", 3600)), time.Unix(1e12, 0).UTC()}
	}
	switch kind.Kind() {
	case reflect.String:
		return []any{zero, "plain <&> text", `a"b`, `a\b`, "é", "\n", "\x7f", "\xff"}
	case reflect.Int64:
		return []any{zero, int64(7), int64(-7), int64(1<<63 - 1)}
	case reflect.Bool:
		return []any{zero, true}
	case reflect.Pointer:
		return []any{zero, reflect.New(kind.Elem()).Interface()}
	case reflect.Slice:
		return []any{zero, reflect.MakeSlice(kind, 0, 0).Interface(), reflect.MakeSlice(kind, 1, 1).Interface()}
	}
	require.Equal(t, reflect.Struct, kind.Kind(), "teach this test the type %s", kind)
	return nil
}

// vary gives each field under a value each of its values in turn.
func vary(t *testing.T, value reflect.Value, check func()) {
	was := reflect.ValueOf(value.Interface())
	others := valuesOf(t, value.Type())
	for _, other := range others {
		value.Set(reflect.ValueOf(other).Convert(value.Type()))
		check()
	}
	switch value.Set(was); {
	case value.Kind() == reflect.Pointer && !value.IsNil():
		vary(t, value.Elem(), check)
	case others == nil:
		for _, field := range value.Fields() {
			vary(t, field, check)
		}
	}
}

func requireReadAsTagged(t *testing.T, kind string, text []byte) {
	general, ours := NewEvent(kind), NewEvent(kind)
	wantErr, err := json.Unmarshal(text, general), readData(kind, text, &ours)
	if require.Equal(t, wantErr == nil, err == nil, "%s", text); err == nil {
		require.Equal(t, general, ours, "%s", text)
	}
}

func TestEveryFieldOfTheUsualEventsIsWrittenAndReadAsItsTagSays(t *testing.T) {
	checks := 0
	for _, event := range usualEvents() {
		vary(t, reflect.ValueOf(event).Elem(), func() {
			checks++
			want, wantErr := json.Marshal(event)
			got, err := appendData([]byte("before"), event)
			if require.Equal(t, wantErr == nil, err == nil, "%+v", event); err == nil {
				require.Equal(t, "before"+string(want), string(got))
				requireReadAsTagged(t, event.EventType(), want)
			}
		})
	}
	require.Greater(t, checks, 200)
}

func TestTheUsualEventsNeedNoReflection(t *testing.T) {
	for _, event := range usualEvents() {
		writer := speller{in: plainReader{ok: true}, writing: true}
		writer.event(event)
		reader := speller{in: plainReader{writer.out, true}}
		reader.event(NewEvent(event.EventType()))
		require.True(t, writer.in.ok && reader.in.ok && len(reader.in.rest) == 0, "%s", writer.out)
	}
}

func FuzzTheUsualEventsAreReadAsTheirTagsSay(f *testing.F) {
	for _, event := range usualEvents() {
		text, err := appendData(nil, event)
		require.NoError(f, err)
		f.Add(text)
	}
	for _, odd := range []string{`{}`, `{,"keyId":"k"}`, `{"credits":01}`, `{"credits":+1}`, `{"credits":1.0}`, `{"credits":}`, `{"credits":1}}`, `{"cost":"x"}`} {
		f.Add([]byte(odd))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		requireReadAsTagged(t, "RequestAdmitted", text)
		requireReadAsTagged(t, "UsageRecorded", text)
	})
}
