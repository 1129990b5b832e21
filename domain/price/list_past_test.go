package price

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/domain"
)

func importingAt(t testing.TB, list List, at time.Time, entries map[string]Entry) List {
	t.Helper()
	events, err := list.Merge(entries)
	require.NoError(t, err)
	return replaying(list, at, events)
}

func TestThePastIsPricedByTheListOfItsTime(t *testing.T) {
	rate := func(input string) Entry { return flat(input, "1") }
	var list List
	for i, entries := range []map[string]Entry{
		{
			"m": rate("1"), "p/m": rate("11"), "gone": rate("4"), "house": rate("1"),
			"m-20250101": rate("1"), "gap": rate("1"),
		},
		{"m": rate("2"), "p/m": rate("12"), "house": rate("2"), "gap": {}},
		{"m": rate("3"), "late": rate("7"), "gone": {}, "gap": rate("3"), "gpt-4o": rate("9")},
	} {
		list = importingAt(t, list, onDay(10*(i+1)), entries)
	}
	list = owning(t, list, map[string]*OwnPrice{"house": {Entry: rate("8")}, "alias": {SameAs: "m"}})
	times := []time.Time{onDay(1), onDay(20).Add(-time.Microsecond), onDay(20), onDay(30)}
	for name, want := range map[[2]string][4]string{
		{"", "m"}: {"1", "1", "2", "3"}, {"", "M-20260101"}: {"1", "1", "2", "3"},
		{"", "alias"}: {"1", "1", "2", "3"},
		{"p/", "m"}:   {"11", "11", "12", "12"}, {"q/", "m"}: {"1", "1", "2", "3"}, {"", "m-20250101"}: {"1", "1", "1", "1"},
		{"", "house"}: {"8", "8", "8", "8"}, {"", "late"}: {"7", "7", "7", "7"}, {"", "gpt-4o"}: {"9", "9", "9", "9"},
		{"", "gone"}: {"4", "4", "4", ""}, {"", "gap"}: {"1", "1", "3", "3"}, {"", "never"}: {},
	} {
		for i, at := range times {
			quote := list.At(at).QuoteUnder(name[0], name[1])
			if want[i] == "" {
				require.Nil(t, quote, "%s at %s", name, at)
			} else {
				require.Equal(t, rate(want[i]).Price, quote.Price, "%s at %s", name, at)
			}
		}
	}
}

func TestADatedModelInheritsWhatItsFamilyHadThen(t *testing.T) {
	family := func(flex string) Entry { return withBand(flat("4", "4"), TierFlex, 0, flex) }
	list := importingAt(t, List{}, onDay(1), map[string]Entry{"m": family("1"), "m-20250101": flat("4", "4")})
	list = importingAt(t, list, onDay(3), map[string]Entry{"m": family("2")})
	require.Equal(t, family("1").Price, list.At(onDay(2)).Price("m-20250101"))
	require.Equal(t, family("2").Price, list.At(onDay(4)).Price("m-20250101"))
}

func TestAnImportThatAWrongClockDatedIsInForceFromItsCorrection(t *testing.T) {
	list := importingAt(t, List{}, onDay(1), map[string]Entry{"m": flat("1", "1")})
	list = importingAt(t, list, onDay(3000), map[string]Entry{"m": flat("2", "2")})
	list = replaying(list, onDay(5), []domain.Event{&domain.CatalogClockCorrected{From: onDay(3000)}})
	require.Equal(t, flat("1", "1").Price, list.At(onDay(4)).Price("m"))
	require.Equal(t, flat("2", "2").Price, list.At(onDay(6)).Price("m"))
	require.Equal(t, onDay(5), list.Status().AsOf)
}

func TestOnlyAChangeOfPriceIsKept(t *testing.T) {
	var list List
	for day := range 10 {
		entry := flat("1", "1")
		entry.MaxInput = int64(1000 + day)
		list = importingAt(t, list, onDay(day), map[string]Entry{"m": entry, "n": flat("1", "1")})
	}
	require.Empty(t, list.past)
}

// BenchmarkAfterFiveYears has 3,000 models, of which ten change each day.
func BenchmarkAfterFiveYears(b *testing.B) {
	const days = 5 * 365
	var history []Dated
	for day := range days {
		changes := map[string]Entry{}
		for i := range map[bool]int{true: 3000, false: 10}[day == 0] {
			changes[fmt.Sprint("m", (day*10+i)%3000)] = flat(fmt.Sprint(day+1), "1")
		}
		for _, event := range publish(changes) {
			history = append(history, Dated{event, onDay(day)})
		}
	}
	list := List{}.Replay(history)
	b.Run("replay", func(b *testing.B) {
		for b.Loop() {
			List{}.Replay(history)
		}
	})
	for name, at := range map[string]time.Time{"present": onDay(days), "past": onDay(days / 2)} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				list.At(at).Quote("m7")
			}
		})
	}
}
