package price

import (
	"cmp"
	"slices"
	"strings"

	"keyledger/domain"
)

const (
	// maxMove is how many times higher or lower a fetched list may make a rate by itself.
	maxMove = 3
	// maxSpread is how many times above or below the standard rate a new mode's may be. Real ones reach six.
	maxSpread = 10
	// maxLeaps is as many of one model's leaps as an operator needs, to judge them.
	maxLeaps = 5
)

// multiplierPrefix comes before a multiplier's name in a [RateID].
const multiplierPrefix = "multipliers."

// RateID names one rate of an entry.
type RateID struct {
	Rate  string      `json:"rate"`
	Tier  ServiceTier `json:"serviceTier,omitzero"`
	Above int64       `json:"above,omitzero"`
}

// Leap is a change of a rate that is too large to take on trust.
type Leap struct {
	RateID
	From domain.Money `json:"from"`
	To   domain.Money `json:"to"`
}

// The names of [Rates.all] and [MediaBand.all], in their order.
var (
	textRateNames = [classes + 1]string{
		"input", "output", "cacheWrite", "cacheWriteHour", "cacheRead", "cacheWrite12h", "reasoning", "request",
	}
	mediaRateNames = [mediaClasses]string{
		"audioInput", "audioCacheRead", "audioOutput", "imageInput", "imageOutput",
		"imageCacheRead", "videoInput", "videoOutput",
	}
)

// everyRate returns all that a quote charges, in the cases that it or another has a rate for. Where it has none
// and charges some other rate in silence, that one is given: a band, a fee or a discount that comes or goes
// changes the price too.
func (q *Quote) everyRate(other *Quote) map[RateID]domain.Money {
	rates := map[RateID]domain.Money{}
	add := func(id RateID, rate *domain.Money) {
		if rate != nil {
			rates[id] = *rate
		}
	}
	addText := func(prefix string, band Band, own, others Rates) {
		if others.Reasoning != nil {
			own.Reasoning = cmp.Or(own.Reasoning, own.Output)
		}
		own.Request = cmp.Or(own.Request, &domain.Money{})
		for i, rate := range own.all() {
			add(RateID{prefix + textRateNames[i], band.Tier, band.Above}, rate)
		}
	}
	for _, band := range slices.Concat(q.Price, other.Price) {
		if listed, _ := q.Price.covers(band.Above+1, band.Tier); listed {
			addText("", band, q.Price.rates(band.Above+1, band.Tier), other.Price.rates(band.Above+1, band.Tier))
		}
	}
	if q.OffPeak != nil || other.OffPeak != nil {
		addText("offPeak.", Band{}, q.ratesOffPeak(), other.ratesOffPeak())
	}
	for _, band := range q.Media {
		for i, rate := range band.all() {
			add(RateID{Rate: mediaRateNames[i], Tier: band.Tier}, rate)
		}
	}
	for name, factor := range q.Multipliers {
		add(RateID{Rate: multiplierPrefix + name}, &factor)
	}
	add(RateID{Rate: "search"}, q.searchRate(SearchMedium))
	if cmp.Or(q.SearchLow, q.SearchHigh, other.SearchLow, other.SearchHigh) != nil {
		add(RateID{Rate: "searchLow"}, q.searchRate(SearchLow))
		add(RateID{Rate: "searchHigh"}, q.searchRate(SearchHigh))
	}
	return rates
}

func (q *Quote) ratesOffPeak() Rates {
	return cmp.Or(q.OffPeak, &OffPeak{}).over(q.Price.rates(0, TierStandard))
}

// leapsTo returns the first few rates that another quote would move by more than maxMove times, or to zero.
// Most rates may come, or go with a change of the base rates, since a charge that lacks one is refused or warned of.
func (q *Quote) leapsTo(next *Quote) (leaps []Leap) {
	before, after := q.everyRate(next), next.everyRate(q)
	for id, from := range before {
		to, stays := after[id]
		needed := id == RateID{Rate: "input"} || id == RateID{Rate: "output"}
		if (stays || needed) && apart(from, to, maxMove) {
			leaps = append(leaps, Leap{id, from, to})
		}
	}
	for id, to := range after {
		if _, had := before[id]; had {
			continue
		}
		// A cache with no rate was charged as input. Its first rate is often far below that, but never far above.
		asInput, hadInput := before[RateID{"input", id.Tier, id.Above}]
		// A new mode can be some way from the standard rate, but is never free. Any caller could ask for it.
		standard := before[RateID{Rate: id.Rate}]
		if strings.HasPrefix(id.Rate, multiplierPrefix) {
			standard = domain.DecimalOf(1)
		} else if id.Tier != TierStandard {
			standard = after[RateID{Rate: id.Rate, Above: id.Above}]
		}
		switch {
		case hadInput && strings.HasPrefix(id.Rate, "cache") && to.Compare(asInput.Times(maxMove)) > 0:
			leaps = append(leaps, Leap{id, asInput, to})
		case standard.Sign() > 0 && apart(standard, to, maxSpread):
			leaps = append(leaps, Leap{id, standard, to})
		}
	}
	slices.SortFunc(leaps, func(a, b Leap) int { return a.compare(b.RateID) })
	return slices.Clone(leaps[:min(len(leaps), maxLeaps)])
}

// apart reports whether either amount is more than so many times the other.
func apart(a, b domain.Money, times int64) bool {
	return a.Compare(b.Times(times)) > 0 || b.Compare(a.Times(times)) > 0
}

// compare puts the rates of an ordinary call first.
func (id RateID) compare(other RateID) int {
	rank := func(id RateID) uint { return uint(slices.Index(textRateNames[:], id.Rate)) } // The others wrap to the end.
	return cmp.Or(
		cmp.Compare(id.Above, other.Above), cmp.Compare(id.Tier, other.Tier),
		cmp.Compare(rank(id), rank(other)), cmp.Compare(id.Rate, other.Rate),
	)
}
