package console_test

import (
	"reflect"
	"testing"

	"github.com/go-json-experiment/json"
	"github.com/stretchr/testify/require"

	"keyledger/domain/account"
	"keyledger/internal/store/history"
	"keyledger/internal/testrig/server"
)

// tellingEvents gives the page each type of event in its stored form, both bare and with every field
// set, so that a sentence cannot name a field that its event lacks.
func tellingEvents(t *testing.T, s scene) {
	var events []JSON
	var ofAccounts []string
	for _, name := range history.EventTypes() {
		bare, full := history.NewEvent(name), history.NewEvent(name)
		setFields(reflect.ValueOf(bare).Elem(), false)
		setFields(reflect.ValueOf(full).Elem(), true)
		events = append(events, JSON{"type": name, "at": "2026-07-15T12:00:00Z", "data": bare}, JSON{"type": name, "at": "0000-01-01T00:00:00Z", "data": full})
		if _, ok := bare.(account.Event); ok && name != "ClaimsFenced" {
			ofAccounts = append(ofAccounts, name)
		}
	}
	text, err := json.Marshal(events)
	require.NoError(t, err)

	for _, language := range []string{"en-US", "zh-CN"} {
		p := s.signedIn(t, server.Auditor, language)
		sentences := eval[[]string](p, `import('/console/pages/sentences.js').then(({ sentence }) => `+string(text)+`.map((event) =>
			[sentence(event, () => 'K')].flat().map((part) => part?.textContent ?? String(part)).join('')))`)
		for i, sentence := range sentences {
			require.Regexp(t, `[.。]$`, sentence, events[i]["type"])
			require.NotRegexp(t, `undefined|null|NaN|\[object|[{}|]|[a-z]\.[a-zA-Z]`, sentence, events[i]["type"])
		}
		tell := func(kind, data string) string {
			return eval[string](p, `import('/console/pages/sentences.js').then(({ sentence }) =>
				sentence({ type: '`+kind+`', data: { `+data+` } }, () => 'K').map((part) => part?.textContent ?? String(part)).join(''))`)
		}
		for _, limit := range []string{`meter: 'funds'`, `meter: 'cost'`, `meter: 'cost', keyId: 'k'`} {
			refused := tell("ThresholdCrossed", limit+`, percent: 100, used: '2', limit: '10', refusedHold: '9'`)
			require.NotContains(t, refused, "100%", "a refused hold has not used the limit up")
			for _, part := range []string{"$2.00", "$10.00", "$9.00"} {
				require.Contains(t, refused, part, limit)
			}
		}
		advised := tell("UsageRecorded", `model: 'a', tokens: { input: 100 }, cost: '0.1', otherModels: [{ model: 'b', tokens: { input: 200 }, cost: '0.02' }]`)
		for _, part := range []string{"300", "a + b", "$0.12"} {
			require.Contains(t, advised, part, "a call on two models")
		}
		filtered := eval[[]string](p, `import('/console/pages/sentences.js').then((m) => [...m.changeTypes, ...m.trafficTypes])`)
		require.ElementsMatch(t, ofAccounts, filtered, "each event of an account is a change or traffic")
	}
}

// setFields gives a value to the fields that an event always has or, with optional, to all of them.
func setFields(v reflect.Value, optional bool) {
	switch v.Interface().(type) {
	case account.Kind:
		v.SetString(string(account.Standard))
	case account.OrderStatus:
		v.SetString(string(account.OrderPartial))
	case account.Status:
		v.SetString(string(map[bool]account.Status{false: account.Active, true: account.Pending}[optional]))
	case account.Period:
		v.SetString(string(account.PeriodMonth))
	default:
		switch kind := v.Kind(); {
		case kind == reflect.Struct:
			for field, value := range v.Fields() {
				if field.IsExported() {
					setFields(value, optional)
				}
			}
		case !optional:
		case kind == reflect.Pointer:
			v.Set(reflect.New(v.Type().Elem()))
			setFields(v.Elem(), optional)
		case kind == reflect.String:
			v.SetString("x")
		case v.CanInt():
			v.SetInt(2)
		}
	}
}
