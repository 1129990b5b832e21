package litellm

import (
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"keyledger/domain"
	"keyledger/domain/price"
)

const (
	requestPrice = "input_cost_per_request"
	rangedPrices = "tiered_pricing"
	tierSuffix   = `(?:_([a-z][a-z0-9]{0,31}))?$`
)

// rateName matches the name of a price for text: its class, its threshold in thousands, and its service tier.
var rateName = regexp.MustCompile(`^(input_cost_per_token(?:_cache_hit)?|output_cost_per_(?:reasoning_)?token|` +
	requestPrice + `|cache_read_input_token_cost|cache_creation_input_token_cost(?:_above_12?hr)?)` +
	`(?:_above_(0|[1-9]\d{0,8})k_tokens)?` + tierSuffix)

func tierOf(suffix string) price.ServiceTier {
	if suffix == "batches" {
		return price.TierBatch
	}
	return price.ServiceTier(suffix).Canonical()
}

type fields map[string]jsontext.Value

// bands gathers an entry's rates. Its keys are bands with no rates.
type bands map[price.Band]price.Rates

// reading is what one model's object says.
type reading struct {
	// Entry's price is empty if the object has none for tokens or calls.
	price.Entry
	// notFree means that its token prices are all zero, beside some other price.
	notFree bool
	unread  []string
}

// readEntry reads one model's object, which where names in an error.
func readEntry(where string, entry fields) (read reading, err error) {
	if read.Price, err = readPrice(where, entry); err != nil || len(read.Price) == 0 {
		return read, err
	}
	if !chargesTokens(read.Price) && hasOtherPrice(entry) {
		return reading{notFree: true}, nil
	}
	if only := &read.Price[0].Rates; len(read.Price) == 1 && *only == (price.Rates{Request: only.Request}) {
		only.Input, only.Output = new(domain.Money), new(domain.Money) // The fee is the whole price.
	}
	if read.Terms, err = readTerms(where, entry); err != nil {
		return read, err
	}
	read.OffPeak, read.unread, err = readOffPeak(where+"."+offPeakPrices, entry[offPeakPrices])
	read.unread = append(read.unread, unreadKeys(entry)...)
	read.Ignored = mayChangeACharge(read.unread, read.Media, entry["mode"])
	dropPlainReasoning(&read.Entry)
	return read, err
}

func chargesTokens(bands price.Price) bool {
	return slices.ContainsFunc(bands, func(band price.Band) bool {
		band.Request = nil
		return price.Price{band}.Pricing() == price.Charged
	})
}

// dropPlainReasoning leaves out rates for reasoning that only repeat the output's. Kept, they would also
// be charged in each tier and hour whose output is cheaper, and that does not repeat them.
func dropPlainReasoning(entry *price.Entry) {
	for _, band := range entry.Price {
		if band.Reasoning != nil && (band.Output == nil || *band.Reasoning != *band.Output) {
			return
		}
	}
	for i := range entry.Price {
		entry.Price[i].Reasoning = nil
	}
}

func readFields(where string, object jsontext.Value) (entry fields, err error) {
	if json.Unmarshal(object, &entry) != nil {
		return nil, domain.InvalidField(where, "must be an object")
	}
	return entry, nil
}

func readPrice(where string, entry fields) (price.Price, error) {
	found := bands{}
	if err := found.add(where, entry, 0); err != nil {
		return nil, err
	}
	if err := found.addRanges(where+"."+rangedPrices, entry[rangedPrices]); err != nil {
		return nil, err
	}
	price := price.Price(slices.SortedFunc(maps.Keys(found), price.Band.Compare))
	for i, band := range price {
		price[i].Rates = found[band]
	}
	return price, nil
}

// add takes the token prices in an object, for calls above a number of tokens.
func (b bands) add(where string, object fields, above int64) error {
	// In this order input_cost_per_token_cache_hit comes after the usual name for its rate, which wins.
	for _, name := range slices.Sorted(maps.Keys(object)) {
		parts := rateName.FindStringSubmatch(name)
		if parts == nil || object[name].Kind() == 'n' {
			continue
		}
		rate, err := readRate(where+"."+name, object[name])
		if err != nil {
			return err
		}
		thousands, _ := strconv.ParseInt(parts[2], 10, 64) // It is 0 where there is no threshold.
		band := price.Band{Tier: tierOf(parts[3]), Above: max(above, thousands*1000)}
		b[band] = withRate(b[band], parts[1], &rate)
	}
	return nil
}

func withRate(rates price.Rates, class string, rate *domain.Money) price.Rates {
	switch class {
	case "input_cost_per_token":
		rates.Input = rate
	case "output_cost_per_token":
		rates.Output = rate
	case "cache_creation_input_token_cost":
		rates.CacheWrite = rate
	case "cache_creation_input_token_cost_above_1hr":
		rates.CacheWriteHour = rate
	case "cache_creation_input_token_cost_above_12hr":
		rates.CacheWrite12h = rate
	case "output_cost_per_reasoning_token":
		rates.Reasoning = rate
	case requestPrice:
		rates.Request = rate
	case "cache_read_input_token_cost":
		rates.CacheRead = rate
	case "input_cost_per_token_cache_hit":
		if rates.CacheRead == nil {
			rates.CacheRead = rate
		}
	}
	return rates
}

// addRanges takes a tiered_pricing list. A range lasts until the next begins, and the last has no end.
func (b bands) addRanges(where string, list jsontext.Value) error {
	var ranges []fields
	if list != nil && json.Unmarshal(list, &ranges) != nil {
		return domain.InvalidField(where, "must be an array of objects")
	}
	begun := map[int64]bool{}
	for i, object := range ranges {
		if !slices.ContainsFunc(slices.Collect(maps.Keys(object)), rateName.MatchString) {
			continue // Search engines have tiers too, by the query.
		}
		where := where + "." + strconv.Itoa(i)
		var span [2]float64 // The list writes counts such as 32000.0.
		err := json.Unmarshal(object["range"], &span)
		above := int64(span[0])
		switch {
		case err != nil || span[0] < 0 || span[0] >= min(span[1], domain.MaxCount) || float64(above) != span[0]:
			return domain.InvalidField(where+".range", "must be two rising counts of tokens")
		case begun[above]:
			return domain.InvalidField(where+".range", "begins where another does")
		}
		begun[above] = true
		if err := b.add(where, object, above); err != nil {
			return err
		}
	}
	return nil
}

// readRate rounds off the float noise that some prices carry.
func readRate(where string, value jsontext.Value) (domain.Money, error) {
	text := strings.Trim(string(value), `"`)
	rate, err := domain.ParseMoneyRounded(text)
	_, inexact := domain.ParseMoney(text)
	switch {
	case err != nil:
		return rate, domain.InvalidField(where, "%s", err)
	case rate.Sign() < 0:
		return rate, domain.InvalidField(where, "must not be negative")
	case rate.Sign() == 0 && inexact != nil:
		return rate, domain.InvalidField(where, "is too small for 12 decimal places, and would be free")
	}
	return rate, nil
}
