package audit_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/domain"
	"keyledger/domain/account"
)

func TestCrossingsMustBeThoseOfTheirCommand(t *testing.T) {
	type events = []domain.Event
	open := func(t *testing.T) *forge {
		f := newForge(t)
		f.firstRelease = true
		return f.open(account.Standard, account.Terms{Limits: account.Limits{CostLimit: new(dollars("10"))}}, account.KeyTerms{})
	}
	usage := func(f *forge, cost string) domain.Event {
		return &account.UsageRecorded{KeyID: f.key, At: f.now, Day: f.moment().Day, Cost: new(dollars(cost))}
	}
	crossed := func(percent int, used string) *account.ThresholdCrossed {
		return &account.ThresholdCrossed{Meter: account.CostMeter, Percent: percent, Used: dollars(used), Limit: dollars("10"), Period: "total"}
	}
	refused := func(hold string) domain.Event {
		e := crossed(100, "0")
		e.RefusedHold = new(dollars(hold))
		return e
	}
	const untrue = "did not cross that"
	for name, c := range map[string]struct {
		commands func(*forge) []events
		problem  string
	}{
		"true ones":          {func(f *forge) []events { return []events{{usage(f, "10"), crossed(80, "10"), crossed(100, "10")}} }, ""},
		"none, as once was":  {func(f *forge) []events { return []events{{usage(f, "8")}, {usage(f, "2"), crossed(100, "10")}} }, ""},
		"a refused hold":     {func(*forge) []events { return []events{{refused("11")}} }, ""},
		"too soon":           {func(f *forge) []events { return []events{{usage(f, "7"), crossed(80, "7")}} }, untrue},
		"with wrong figures": {func(f *forge) []events { return []events{{usage(f, "8"), crossed(80, "9")}} }, untrue},
		"twice in a command": {func(f *forge) []events { return []events{{usage(f, "8"), crossed(80, "8"), crossed(80, "8")}} }, untrue},
		"again later": {func(f *forge) []events {
			return []events{{usage(f, "8"), crossed(80, "8")}, {usage(f, "1"), crossed(80, "9")}}
		}, untrue},
		"apart from its command": {func(f *forge) []events { return []events{{usage(f, "8")}, {crossed(80, "8")}} }, untrue},
		"none, after the stream has had one": {func(f *forge) []events {
			return []events{{usage(f, "8"), crossed(80, "8")}, {usage(f, "2")}}
		}, "leaves out"},
		"none, after an event that the first release cannot read": {func(f *forge) []events {
			f.firstRelease = false
			f.do(account.ChangeAccount{Patch: account.Patch{LimitsPatch: account.LimitsPatch{AlertAt: domain.To(account.AlertAt{50})}}})
			f.firstRelease = true
			return []events{{usage(f, "5")}}
		}, "leaves out"},
		"one of two":            {func(f *forge) []events { return []events{{usage(f, "10"), crossed(80, "10")}} }, "leaves out"},
		"a hold that had room":  {func(*forge) []events { return []events{{refused("10")}} }, "there was room"},
		"a refusal noted twice": {func(*forge) []events { return []events{{refused("11")}, {refused("11")}} }, "had been recorded"},
	} {
		t.Run(name, func(t *testing.T) {
			f := open(t)
			for _, command := range c.commands(f) {
				f.slip(command...)
			}
			if report := verify(t, f.export(), nil); c.problem == "" {
				require.NoError(t, report.Err())
			} else {
				requireOnly(t, report, f.stream(), int64(len(f.events)-1), c.problem)
			}
		})
	}
}
