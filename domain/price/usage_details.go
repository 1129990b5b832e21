package price

import (
	"cmp"
	"slices"

	"keyledger/domain"
)

const (
	// MaxPasses is the most passes in one record, far above any real call's.
	MaxPasses      = 200
	maxOtherModels = 8
)

// Details is what bears on a call's price, beside its model, its tier and its counts of tokens.
type Details struct {
	Media    Media `json:"media,omitzero"`
	Searches int64 `json:"searches,omitzero"`
	// SearchSize is how much each of the searches was asked to read.
	SearchSize SearchSize `json:"searchSize,omitzero"`
	Fast       bool       `json:"fast,omitzero"`
	Region     string     `json:"region,omitzero"`
	// Context, if given, picks the band in place of the tokens that were read.
	Context *int64 `json:"contextTokens,omitzero"`
	Passes  []Pass `json:"passes,omitzero"`
	// Reasoning is a part of the output, and CacheWrite12h of the ordinary cache writes.
	Reasoning     int64 `json:"reasoning,omitzero"`
	CacheWrite12h int64 `json:"cacheWrite12h,omitzero"`
}

// Media says how many of a call's tokens were not text. They are inside its counts of [Tokens].
type Media struct {
	AudioInput     int64 `json:"audioInput,omitzero"`
	AudioCacheRead int64 `json:"audioCacheRead,omitzero"`
	AudioOutput    int64 `json:"audioOutput,omitzero"`
	ImageInput     int64 `json:"imageInput,omitzero"`
	ImageOutput    int64 `json:"imageOutput,omitzero"`
	ImageCacheRead int64 `json:"imageCacheRead,omitzero"`
	VideoInput     int64 `json:"videoInput,omitzero"`
	VideoOutput    int64 `json:"videoOutput,omitzero"`
}

// mediaClasses is the number of counts in [Media], and of rates in a [MediaBand].
const mediaClasses = 8

func (m *Media) all() [mediaClasses]int64 {
	return [...]int64{
		m.AudioInput, m.AudioCacheRead, m.AudioOutput, m.ImageInput, m.ImageOutput,
		m.ImageCacheRead, m.VideoInput, m.VideoOutput,
	}
}

func (m *Media) tokens() Tokens {
	return Tokens{
		Input:     m.AudioInput + m.ImageInput + m.VideoInput,
		Output:    m.AudioOutput + m.ImageOutput + m.VideoOutput,
		CacheRead: m.AudioCacheRead + m.ImageCacheRead,
	}
}

// Pass is one run of a model inside a call, which is priced in the band of its own length.
type Pass struct {
	// Model is empty for the record's own, whose counts include these tokens. A second model's are extra.
	Model  string `json:"model,omitzero"`
	Tokens Tokens `json:"tokens"`
	// Waived means that the provider counts these tokens, and does not bill them.
	Waived bool `json:"waived,omitzero"`
}

func (d *Details) plain() bool {
	return d.Media == Media{} && d.Searches == 0 && !d.Fast && d.Region == "" && d.Context == nil &&
		len(d.Passes) == 0 && d.Reasoning == 0 && d.CacheWrite12h == 0 && d.SearchSize == SearchMedium
}

// Stored returns the details as an event holds them, which is not at all if there are none.
func (d *Details) Stored() *Details {
	if d.plain() {
		return nil
	}
	return new(*d)
}

// Check accepts the details of a record with these tokens.
func (d *Details) Check(tokens Tokens) error {
	if d.plain() {
		return nil
	}
	if len(d.Passes) > MaxPasses {
		return domain.InvalidField("usage.iterations", "must have at most %d items", MaxPasses)
	}
	err := cmp.Or(CheckTokens("searches", d.Searches), CheckTokens("contextTokens", domain.OrZero(d.Context)),
		domain.CheckLabel("usage.inference_geo", d.Region),
		CheckTokens("reasoning tokens", d.Reasoning), CheckTokens("12-hour cache writes", d.CacheWrite12h))
	for _, count := range d.Media.all() {
		err = cmp.Or(err, CheckTokens("each count of audio, image and video tokens", count))
	}
	tokens = tokens.Sub(d.Media.tokens())
	partsFit := d.Reasoning <= tokens.Output && d.CacheWrite12h <= tokens.CacheWrite
	for _, pass := range d.Passes {
		err = cmp.Or(err, pass.Tokens.Check(), domain.CheckLabel("usage.iterations.model", pass.Model))
		if pass.Model == "" {
			tokens = tokens.Sub(pass.Tokens)
		}
	}
	others := d.OtherModels()
	for _, other := range others {
		err = cmp.Or(err, other.Tokens.Check())
	}
	switch {
	case err != nil:
		return err
	case len(others) > maxOtherModels:
		return domain.InvalidField("usage.iterations", "must name at most %d models", maxOtherModels)
	case tokens.Check() != nil || !partsFit:
		return domain.InvalidField("usage", "must have counts that include their parts")
	}
	return nil
}

// OtherModels adds up the passes of each second model.
func (d *Details) OtherModels() (others []ModelUsage) {
	for _, pass := range d.Passes {
		if pass.Model == "" {
			continue
		}
		at := slices.IndexFunc(others, func(other ModelUsage) bool { return other.Model == pass.Model })
		if at < 0 {
			at, others = len(others), append(others, ModelUsage{Model: pass.Model})
		}
		others[at].Tokens = others[at].Tokens.Add(pass.Tokens)
	}
	return others
}

// PassesOf returns the passes of one model, which is empty for the record's own.
func (d *Details) PassesOf(model string) (passes []Pass) {
	for _, pass := range d.Passes {
		if pass.Model == model {
			passes = append(passes, pass)
		}
	}
	return passes
}

// Waived reports whether the passes, which are one model's, are all of its tokens and none is billed.
func (d *Details) Waived(tokens Tokens) bool {
	var waived Tokens
	for _, pass := range d.Passes {
		if pass.Waived {
			waived = waived.Add(pass.Tokens)
		}
	}
	return waived == tokens && waived != Tokens{}
}

// ModelUsage is what ran on a second model during a call.
type ModelUsage struct {
	Model  string `json:"model"`
	Tokens Tokens `json:"tokens"`
	Charge
}

// Charge is what one model's part of a record costs.
type Charge struct {
	// Cost is null, never zero, when the model had no price.
	Cost *domain.Money `json:"cost"`
	// ListCost is stored only where it is not the Cost.
	ListCost *domain.Money `json:"listCost,omitzero"`
	// PricedAs is the price list's name that was used, and is stored only where it is not the model's.
	PricedAs string `json:"pricedAs,omitzero"`
}
