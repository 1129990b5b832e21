package price

import (
	"fmt"
	"reflect"
	"testing"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/stretchr/testify/require"

	"keyledger/domain"
)

const testSource = "https://prices.example"

func onDay(n int) time.Time { return time.Date(2026, time.March, n, 12, 0, 0, 0, time.UTC) }

func replaying(list List, at time.Time, events []domain.Event) List {
	var dated []Dated
	for _, event := range events {
		dated = append(dated, Dated{event, at})
	}
	return list.Replay(dated)
}

func fetching(t testing.TB, list List, at time.Time, entries map[string]Entry) (List, []domain.Event) {
	t.Helper()
	events, err := list.Fetched(testSource, entries, []string{"reseller/"}, at)
	require.NoError(t, err)
	return replaying(list, at, events), events
}

func flagsIn(events []domain.Event) (flags []PricesFlagged) {
	for _, event := range events {
		if flag, ok := event.(*PricesFlagged); ok {
			flags = append(flags, *flag)
		}
	}
	return flags
}

func withBand(e Entry, tier ServiceTier, above int64, input string) Entry {
	e.Price = append(e.Price, Band{Tier: tier, Above: above, Rates: Rates{Input: mustParse(input + "e-6")}})
	return e
}

func TestAFetchedEntryWaitsIfARateLeaps(t *testing.T) {
	usual, repriced, free := flat("3", "6"), flat("3", "7"), flat("0", "0")
	with := func(more Rates) Entry { return Entry{Price: Price{{Rates: more.over(usual.Price[0].Rates)}}} }
	offPeak := func(input string) Entry {
		allDay := &OffPeak{Rates: Rates{Input: mustParse(input)}, Windows: []Window{{}}}
		return Entry{usual.Price, Terms{OffPeak: allDay}}
	}
	for name, c := range map[string]struct {
		before, after Entry
		waits         bool
	}{
		"three times as much":        {usual, flat("9", "18"), false},
		"a third":                    {usual, flat("1", "2"), false},
		"just over three times":      {usual, flat("3", "18.000001"), true},
		"just under a third":         {usual, flat("0.999999", "6"), true},
		"to zero":                    {usual, flat("3", "0"), true},
		"from zero":                  {free, usual, true},
		"the output rate goes":       {usual, flat("3", ""), true},
		"an output rate comes":       {flat("3", ""), usual, false},
		"the price is cleared":       {usual, Entry{}, true},
		"a dear tier comes":          {usual, withBand(usual, TierPriority, 0, "30"), false},
		"a free tier comes":          {usual, withBand(usual, TierFlex, 0, "0"), true},
		"an absurd tier comes":       {usual, withBand(usual, TierPriority, 0, "30.1"), true},
		"a nearly free tier comes":   {usual, withBand(usual, TierFlex, 0, "0.29"), true},
		"fast mode comes":            {usual, Entry(builtIn(usual).times(FastMode, "6")), false},
		"an absurd region comes":     {usual, Entry(builtIn(usual).times("us", "11")), true},
		"a tier goes":                {withBand(usual, TierPriority, 0, "30"), repriced, false},
		"a long context doubles":     {usual, withBand(usual, TierStandard, 1000, "6"), false},
		"a dear long context comes":  {usual, withBand(usual, TierStandard, 1000, "30"), true},
		"a dear long context goes":   {withBand(usual, TierStandard, 1000, "30"), repriced, true},
		"a free long context comes":  {usual, withBand(usual, TierStandard, 1000, "0"), true},
		"a tier leaps, and no other": {withBand(usual, TierFlex, 0, "2"), withBand(usual, TierFlex, 0, "7"), true},
		"a cheap cache comes":        {usual, with(Rates{CacheRead: mustParse("3e-7")}), false},
		"a cheap cache goes":         {with(Rates{CacheRead: mustParse("3e-7")}), repriced, false},
		"a dear cache comes":         {usual, with(Rates{CacheRead: mustParse("0.3")}), true},
		"a fee comes":                {usual, with(Rates{Request: mustParse("0.01")}), true},
		"a fee goes":                 {with(Rates{Request: mustParse("0.01")}), repriced, true},
		"reasoning comes at double":  {usual, with(Rates{Reasoning: mustParse("12e-6")}), false},
		"reasoning comes free":       {usual, with(Rates{Reasoning: mustParse("0")}), true},
		"half price off peak comes":  {usual, offPeak("1.5e-6"), false},
		"free hours come":            {usual, offPeak("0"), true},
		"a new model is free":        {Entry{}, free, false},
	} {
		t.Run(name, func(t *testing.T) {
			before := importing(t, List{}, map[string]Entry{"m": c.before})
			after, _ := fetching(t, before, onDay(1), map[string]Entry{"m": c.after, "other": usual})
			want := c.after
			if c.waits {
				want = c.before
			}
			require.Equal(t, c.waits, len(after.Pending()) == 1)
			require.Equal(t, want.Price, after.Price("m"))
			require.Equal(t, usual.Price, after.Price("other"))
		})
	}
}

func TestAFetchedEntryKeepsTheRatesThatItLacks(t *testing.T) {
	bare := sized(0, 0).at("4", "20", "0.3").times("us", "1.2").media("9")
	full := sized(0, 0).at("4", "20", "0.4", "5", "8", "10").above(1000, "8", "30").media("8", "", "64").
		flex().regional().search("0.005")
	list := importing(t, List{}, map[string]Entry{"m": Entry(full)})
	entries := map[string]Entry{
		"m": Entry(bare), "m-20260301": flat("4", "20"), "reseller/m": Entry(bare), "gpt-5.6": Entry(bare),
	}
	list, _ = fetching(t, list, onDay(1), entries)
	require.Empty(t, list.Pending())
	for model := range entries {
		modes := CallSize{Tier: TierFlex, Region: "eu", CacheWrite12h: true, Searches: 1}
		require.Empty(t, list.Quote(model).Unrated(&modes), model)
	}
	kept := list.Quote("m")
	require.Equal(t, perMillion("4", "20", "0.3", "5", "8", "10"), kept.Price[0].Rates)
	require.Equal(t, full.Price[1:], kept.Price[1:])
	require.Equal(t, append(sized(0, 0).media("9", "", "64").Media, full.Media[1]), kept.Media)
	require.Equal(t, bare.times("eu", "1.1").Multipliers, kept.Multipliers)

	_, events := fetching(t, list, onDay(1), entries)
	require.Empty(t, events)
	require.Equal(t, bare.Price, importing(t, list, entries).Price("m"), "the operator's import replaces all")
}

func TestAFetchedDatedEntryGoesOnFollowingItsFamily(t *testing.T) {
	usual := flat("3", "6")
	list := importing(t, List{}, map[string]Entry{"m": withBand(usual, TierFlex, 0, "2")})
	cheaper := withBand(usual, TierFlex, 0, "1")
	for range 2 {
		list, _ = fetching(t, list, onDay(1), map[string]Entry{"m": cheaper, "m-20260301": usual})
		require.Equal(t, cheaper.Price, list.Price("m-20260301"))
	}
}

// setAmounts gives every amount in a value one dollar, but for the nth, which gets a hundred. It counts them off n.
func setAmounts(v reflect.Value, n *int) {
	if v.Type() == reflect.TypeFor[domain.Money]() {
		v.Set(reflect.ValueOf(domain.DecimalOf(map[bool]int64{false: 1, true: 100}[*n == 0])))
		*n--
		return
	}
	switch v.Kind() {
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		setAmounts(v.Elem(), n)
	case reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 1, 1))
		setAmounts(v.Index(0), n)
	case reflect.Map:
		element := reflect.New(v.Type().Elem()).Elem()
		setAmounts(element, n)
		v.Set(reflect.MakeMap(v.Type()))
		v.SetMapIndex(reflect.Zero(v.Type().Key()), element)
	case reflect.Struct:
		for _, field := range v.Fields() {
			setAmounts(field, n)
		}
	default:
	}
}

// An amount that is added to an entry fails this until everyRate has it.
func TestTheGuardCoversEveryAmountInAnEntry(t *testing.T) {
	var usual Entry
	counted := -1
	setAmounts(reflect.ValueOf(&usual).Elem(), &counted)
	require.Less(t, counted, -10)
	for nth := range -1 - counted {
		var leaping Entry
		setAmounts(reflect.ValueOf(&leaping).Elem(), new(nth))
		text, err := json.Marshal(leaping)
		require.NoError(t, err)
		require.NotEmpty(t, (&Quote{Entry: usual}).leapsTo(&Quote{Entry: leaping}), "the 100 in %s", text)
	}
}

func TestANewNameIsComparedWithWhatItIsChargedNow(t *testing.T) {
	list := importing(t, List{}, map[string]Entry{"m": flat("3", "6")})
	list, _ = fetching(t, list, onDay(1), map[string]Entry{"m": flat("3", "6"), "m-20260301": flat("0", "0")})
	require.Equal(t, []string{"m-20260301"}, list.Pending())
	for model, warnings := range map[string]int{"m-20260301": 1, "m": 0, "m-20260101": 0} {
		var w Warnings
		list.WarnIfWaiting(list.Quote(model), "", model, &w)
		require.Len(t, w, warnings, model)
	}
}

func TestANewNameUnderAnUpstreamsPrefixIsComparedWithTheBareOne(t *testing.T) {
	usual, free := flat("3", "6"), flat("0", "0")
	list := importing(t, List{}, map[string]Entry{"m": usual})
	list, _ = fetching(t, list, onDay(1), map[string]Entry{"reseller/m": free, "unused/m": free})
	require.Equal(t, []string{"reseller/m"}, list.Pending())
	quote := list.QuoteUnder("reseller/", "m")
	require.Equal(t, usual.Price, quote.Price)
	var w Warnings
	list.WarnIfWaiting(quote, "reseller/", "m", &w)
	require.Len(t, w, 1)
}

func TestAResellersEntryLeavesABuiltInModelItsPrice(t *testing.T) {
	list, _ := fetching(t, List{}, onDay(1), map[string]Entry{"azure_ai/grok-3-mini": flat("0.25", "1.27")})
	requirePricedAs(t, list, map[string]string{
		"grok-3-mini": "xai/grok-3-mini", "azure_ai/grok-3-mini": "azure_ai/grok-3-mini",
	})
}

func TestADatedEntryDoesNotWaitForARateThatItInherits(t *testing.T) {
	family := Entry{flat("3", "6").Price, Terms{Search: mustParse("0.05")}}
	list := importing(t, List{}, map[string]Entry{"gpt-x": family})
	list, _ = fetching(t, list, onDay(1), map[string]Entry{"gpt-x": family, "gpt-x-20260301": flat("3", "6")})
	require.Empty(t, list.Pending())
}

func TestAWaitIsToldOnceAndEnds(t *testing.T) {
	usual, leap := map[string]Entry{"m": flat("1", "1")}, map[string]Entry{"m": flat("10", "10")}
	waiting, events := fetching(t, importing(t, List{}, usual), onDay(1), leap)
	require.Equal(t, []PricesFlagged{{ChangesWait, 1, []string{"m"}}}, flagsIn(events))
	warned := func(list List, model string) bool {
		var w Warnings
		list.WarnIfWaiting(list.Quote(model), "", model, &w)
		return len(w) > 0
	}
	require.True(t, warned(waiting, "M-20260101"))
	require.True(t, warned(owning(t, waiting, map[string]*OwnPrice{"alias": {SameAs: "m"}}), "alias"))

	_, events = fetching(t, waiting, onDay(2), leap)
	require.Equal(t, []domain.Event{&PriceSourceNoted{Source: testSource}}, events, "one note a day, and no more")
	_, events = fetching(t, waiting, onDay(1).Add(time.Hour), leap)
	require.Empty(t, events)
	further, events := fetching(t, waiting, onDay(2), map[string]Entry{"m": flat("20", "20")})
	require.Empty(t, flagsIn(events))
	require.Equal(t, flat("20", "20"), further.Held("m").Entry)

	events, accepted, err := waiting.Accept([]string{"m", "m", "unknown"})
	require.NoError(t, err)
	require.Equal(t, 1, accepted)
	takenBack, _ := fetching(t, waiting, onDay(2), usual)
	unlisted, _ := fetching(t, waiting, onDay(2), map[string]Entry{"other": flat("1", "1")})
	for name, c := range map[string]struct {
		list List
		rate string
	}{
		"accepted":   {replaying(waiting, onDay(9), events), "10"},
		"taken back": {takenBack, "1"}, "unlisted": {unlisted, "1"},
		"imported":    {importing(t, waiting, map[string]Entry{"m": flat("50", "50")}), "50"},
		"turned down": {owning(t, waiting, map[string]*OwnPrice{"m": {Entry: flat("2", "2")}}), "2"},
	} {
		require.Empty(t, c.list.Pending(), name)
		require.False(t, warned(c.list, "m"), name)
		require.Equal(t, flat(c.rate, c.rate).Price, c.list.Price("m"), name)
	}
	require.Equal(t, onDay(1), replaying(waiting, onDay(9), events).Status().AsOf, "to accept is not to renew")
}

func TestAnOwnPriceDoesNotLetALeapSlipInUnderIt(t *testing.T) {
	list := importing(t, List{}, map[string]Entry{"m": flat("1", "1")})
	list = owning(t, list, map[string]*OwnPrice{"m": {Entry: flat("10", "10")}})
	list, events := fetching(t, list, onDay(1), map[string]Entry{"m": flat("10", "10")})
	require.Empty(t, flagsIn(events))
	list = owning(t, list, map[string]*OwnPrice{"m": nil})
	require.Equal(t, flat("1", "1").Price, list.Price("m"))
	require.Equal(t, []string{"m"}, list.Pending())
}

func TestAListInWhichEverythingLeapsFitsInEventsAndIsToldOnce(t *testing.T) {
	usual, leaps := map[string]Entry{}, map[string]Entry{}
	for i := range 3000 {
		usual[fmt.Sprint("m", i)], leaps[fmt.Sprint("m", i)] = flat("1", "1"), flat("1000", "1000")
	}
	list, events := fetching(t, importing(t, List{}, usual), onDay(1), leaps)
	require.Len(t, list.Pending(), 3000)
	flags := flagsIn(events)
	require.Len(t, flags, 1)
	require.Equal(t, 3000, flags[0].Count)
	for _, event := range events {
		text, err := json.Marshal(event)
		require.NoError(t, err)
		require.Less(t, len(text), 100<<10)
	}
}

func TestOldPricesAreToldOnceAndRenewedByAnyImport(t *testing.T) {
	entries := map[string]Entry{"m": flat("1", "1")}
	list, _ := fetching(t, List{}, onDay(1), entries)
	require.Empty(t, list.FlagIfStale(onDay(61)))
	require.Equal(t, []PricesFlagged{{Reason: PricesOld}}, flagsIn(list.FlagIfStale(onDay(62))))
	list = replaying(list, onDay(62), list.FlagIfStale(onDay(62)))
	require.Empty(t, list.FlagIfStale(onDay(200)))

	events, err := list.Import(entries, onDay(200))
	require.NoError(t, err)
	list = replaying(list, onDay(200), events)
	require.False(t, list.Status().Stale(onDay(200)))
	require.NotEmpty(t, list.FlagIfStale(onDay(261)))
}
