package price

import (
	"cmp"
	"reflect"
	"slices"

	"keyledger/domain"
)

// maxMultipliers bounds the modes and regions of one model.
const maxMultipliers = 32

// FastMode is the name of fast mode among a model's multipliers. The others are regions.
const FastMode = "fast"

// Entry is all that a price list says of one model.
type Entry struct {
	Price Price `json:"bands,omitzero"`
	Terms
}

// Terms is what an entry says beside its rates for text.
type Terms struct {
	Provider string `json:"provider,omitzero"`
	// MaxInput and MaxOutput are the most tokens that one call can take and give, or 0 if that is not known.
	MaxInput  int64       `json:"maxInputTokens,omitzero"`
	MaxOutput int64       `json:"maxOutputTokens,omitzero"`
	Media     []MediaBand `json:"media,omitzero"`
	// Search is dollars a web search. SearchLow and SearchHigh are for the other sizes, where those cost another amount.
	Search     *domain.Money `json:"search,omitzero"`
	SearchLow  *domain.Money `json:"searchLow,omitzero"`
	SearchHigh *domain.Money `json:"searchHigh,omitzero"`
	// Multipliers raise every token's price, under [FastMode] or in a region.
	Multipliers map[string]domain.Money `json:"multipliers,omitzero"`
	OffPeak     *OffPeak                `json:"offPeak,omitzero"`
	// Ignored are the entry's other prices, which may change a charge and are not applied.
	Ignored []Ignored `json:"ignored,omitzero"`
	// ReasoningApart is only in entries that were stored without their rate for reasoning.
	ReasoningApart bool `json:"reasoningApart,omitzero"`
}

// MediaBand gives a service tier's dollars a token for audio, images and video. Nil means not stated.
type MediaBand struct {
	Tier           ServiceTier   `json:"serviceTier,omitzero"`
	AudioInput     *domain.Money `json:"audioInput,omitzero"`
	AudioCacheRead *domain.Money `json:"audioCacheRead,omitzero"`
	AudioOutput    *domain.Money `json:"audioOutput,omitzero"`
	ImageInput     *domain.Money `json:"imageInput,omitzero"`
	ImageOutput    *domain.Money `json:"imageOutput,omitzero"`
	ImageCacheRead *domain.Money `json:"imageCacheRead,omitzero"`
	VideoInput     *domain.Money `json:"videoInput,omitzero"`
	VideoOutput    *domain.Money `json:"videoOutput,omitzero"`
}

func (b MediaBand) all() [mediaClasses]*domain.Money {
	return [...]*domain.Money{
		b.AudioInput, b.AudioCacheRead, b.AudioOutput, b.ImageInput, b.ImageOutput,
		b.ImageCacheRead, b.VideoInput, b.VideoOutput,
	}
}

// mediaBandOf takes the rates in the order of [MediaBand.all].
func mediaBandOf(tier ServiceTier, r [mediaClasses]*domain.Money) MediaBand {
	return MediaBand{tier, r[0], r[1], r[2], r[3], r[4], r[5], r[6], r[7]}
}

func (t *Terms) mediaIn(tier ServiceTier) MediaBand {
	if i := slices.IndexFunc(t.Media, func(band MediaBand) bool { return band.Tier == tier }); i >= 0 {
		return t.Media[i]
	}
	return MediaBand{}
}

func (t *Terms) empty() bool { return reflect.ValueOf(*t).IsZero() }

// weight counts the parts of an entry, each of which takes at most about 1 KiB to store.
func (e *Entry) weight() int {
	if e.empty() {
		return max(len(e.Price), 1)
	}
	return len(e.Price) + 1 + len(e.Media) + len(e.Multipliers) + len(e.Ignored) + e.OffPeak.weight()
}

func (e *Entry) check(model string) error {
	err := cmp.Or(e.Price.check(model), domain.CheckLabel(model+".provider", e.Provider), domain.CheckAmount(model, e.Search),
		CheckTokens(model+".max_input_tokens", e.MaxInput), CheckTokens(model+".max_output_tokens", e.MaxOutput),
		domain.CheckAmount(model, e.SearchLow), domain.CheckAmount(model, e.SearchHigh), e.OffPeak.check(model))
	if len(e.Multipliers) > maxMultipliers || len(e.Media) > maxMultipliers {
		return domain.InvalidField(model, "must have at most %d multipliers, and as many bands for audio and images", maxMultipliers)
	}
	for _, band := range e.Media {
		for _, rate := range band.all() {
			err = cmp.Or(err, band.Tier.Check(), domain.CheckAmount(model, rate))
		}
	}
	for name, factor := range e.Multipliers {
		if domain.CheckName("", name) != nil || factor.Sign() <= 0 || factor.Compare(domain.MaxMultiplier) > 0 {
			return domain.InvalidField(model, "must have named multipliers that are above 0 and at most %d", domain.MaxFactor)
		}
	}
	return err
}

func (p Price) check(model string) error {
	if err := domain.CheckName("model", model); err != nil {
		return err
	}
	if len(p) == 0 || len(p) > bandsPerPart {
		return domain.InvalidField(model, "must have from 1 to %d price bands", bandsPerPart)
	}
	if !slices.IsSortedFunc(p, Band.Compare) {
		return domain.InvalidField(model, "must have its price bands in order")
	}
	for _, band := range p {
		if err := cmp.Or(band.Tier.Check(), band.check(model)); err != nil {
			return err
		}
	}
	return nil
}

func (r *Rates) check(model string) (err error) {
	for _, rate := range r.all() {
		err = cmp.Or(err, domain.CheckAmount(model, rate))
	}
	return err
}

// sameBase reports whether two prices charge the same for the input and output of an ordinary call.
func (p Price) sameBase(other Price) bool {
	a, b := p.rates(0, TierStandard), other.rates(0, TierStandard)
	return reflect.DeepEqual(a.Input, b.Input) && reflect.DeepEqual(a.Output, b.Output)
}

// contradicts reports whether two prices both state some rate, and differ on it.
func (p Price) contradicts(other Price) bool {
	for _, band := range p {
		at, found := slices.BinarySearchFunc(other, band, Band.Compare)
		if !found {
			continue
		}
		theirs := other[at].all()
		for i, rate := range band.all() {
			if rate != nil && theirs[i] != nil && *rate != *theirs[i] {
				return true
			}
		}
	}
	return false
}

// inherit returns a dated entry with what it lacks of its family's, if the two have the same base rates.
// Lists often add a tier to a family's name alone.
func (e Entry) inherit(family Entry) Entry {
	if !e.Price.sameBase(family.Price) {
		return e
	}
	has := func(band Band) bool {
		_, found := slices.BinarySearchFunc(e.Price, band, Band.Compare)
		return found
	}
	ownThresholds := slices.ContainsFunc(e.Price, func(band Band) bool { return band.Above > 0 })
	price := slices.Clone(e.Price)
	for _, band := range family.Price {
		if !has(band) && (!ownThresholds || has(Band{Above: band.Above})) {
			price = append(price, band)
		}
	}
	slices.SortFunc(price, Band.Compare)
	e.Price, e.OffPeak = price, cmp.Or(e.OffPeak, family.OffPeak)
	if e.Search == nil {
		e.Search, e.SearchLow, e.SearchHigh = family.Search, family.SearchLow, family.SearchHigh
	}
	if e.Media == nil {
		e.Media = family.Media
	}
	if e.Multipliers == nil {
		e.Multipliers = family.Multipliers
	}
	return e
}
