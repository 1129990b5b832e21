package price

import "strings"

// Refused is a model whose calls are being refused because it has no price, or no rate for these Modes.
type Refused struct {
	Model string
	Modes []string
	Calls int64
}

// StillLacks reports whether a call that was refused would be again. The mode is the one that it lacks now,
// which is none if the model has no price at all.
func (l List) StillLacks(prefix string, refused Lack) (mode string, lacks bool) {
	if !l.Priced(prefix, refused.Model) {
		return "", true
	}
	quote := l.QuoteUnder(prefix, refused.Model)
	if refused.Mode == OutputMode {
		return OutputMode, !quote.prices(&CallSize{})
	}
	mode = quote.Unrated(askingFor(refused.Mode))
	return mode, mode != ""
}

// askingFor returns a call that asks for a mode, by the name that [Quote.Unrated] gives it.
func askingFor(mode string) *CallSize {
	size := &CallSize{Fast: mode == speedMode}
	if mode == searchMode {
		size.Searches = 1
	}
	if tier, found := strings.CutPrefix(mode, tierMode); found {
		size.Tier = ServiceTier(tier)
	}
	if region, found := strings.CutPrefix(mode, regionMode); found {
		size.Region = region
	}
	switch lifetime, found := strings.CutPrefix(mode, lifetimeMode); {
	case !found:
	case lifetime == "1h":
		size.CacheWriteHour = true
	case lifetime == "12h":
		size.CacheWrite12h = true
	default:
		size.OtherLifetime = lifetime
	}
	return size
}
