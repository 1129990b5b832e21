package price

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"keyledger/domain"
)

// Quote is the entry that prices a model. It is shared, and must not be changed.
type Quote struct {
	// Name is the entry's name in the price list.
	Name string
	// Own means that the operator's own price or alias chose it.
	Own bool
	Entry
}

// priceIndex finds the entry for a name. It is built once for each version of the list.
type priceIndex struct {
	// quotes has the answer for each name in the list, so that an exact name takes one look-up.
	quotes map[string]*Quote

	listed, own map[string]*Quote
	aliases     map[string]string
	// listedCase and ownCase give a name's spelling by its lower case.
	listedCase, ownCase map[string]string
	// prefixed gives, for a name in lower case, the entry that has it after a provider's prefix.
	prefixed map[string]string
}

var builtInIndex = newPriceIndex(nil, nil)

func newPriceIndex(imported map[string]Entry, own map[string]OwnPrice) *priceIndex {
	entries := domain.CopyOf(builtInPrices)
	maps.Copy(entries, imported)
	x := &priceIndex{quotes: map[string]*Quote{}, listed: map[string]*Quote{}, own: map[string]*Quote{}, aliases: map[string]string{}}
	for model, entry := range entries {
		if family, found := entries[Undated(model)]; found && Undated(model) != model {
			entry = entry.inherit(family)
		}
		x.listed[model] = &Quote{model, false, entry}
	}
	for model, price := range own {
		if price.SameAs != "" {
			x.aliases[model] = price.SameAs
			continue
		}
		// A new price does not change how much the model can take and give.
		listed := entries[model]
		price.MaxInput, price.MaxOutput = cmp.Or(price.MaxInput, listed.MaxInput), cmp.Or(price.MaxOutput, listed.MaxOutput)
		x.own[model] = &Quote{model, true, price.Entry}
	}
	listedNames, ownNames := slices.Sorted(maps.Keys(entries)), slices.Sorted(maps.Keys(own))
	x.listedCase, x.ownCase, x.prefixed = byLowerCase(listedNames), byLowerCase(ownNames), x.byUnprefixed(listedNames, ownNames)
	for _, model := range slices.Concat(listedNames, ownNames) {
		x.quotes[model] = x.find(model, true)
	}
	return x
}

// byLowerCase takes sorted names. Of those that differ only in case, the one in lower case sorts last, and wins.
func byLowerCase(names []string) map[string]string {
	spellings := make(map[string]string, len(names))
	for _, name := range names {
		spellings[strings.ToLower(name)] = name
	}
	return spellings
}

func (x *priceIndex) byUnprefixed(listedNames, ownNames []string) map[string]string {
	group := func(names []string) map[string][]string {
		groups := map[string][]string{}
		for _, name := range names {
			if _, rest, found := strings.Cut(strings.ToLower(name), "/"); found {
				groups[rest] = append(groups[rest], name)
			}
		}
		return groups
	}
	prefixed := map[string]string{}
	for rest, names := range group(ownNames) {
		if len(names) == 1 {
			prefixed[rest] = names[0]
		}
	}
	for rest, names := range group(listedNames) {
		prefixed[rest] = x.agreed(names)
	}
	return prefixed
}

// agreed takes several providers' entries for one model, and returns the name of the one to use, or "" if their prices
// differ. A built-in name is that of the model's maker, and stands whatever its resellers charge.
func (x *priceIndex) agreed(names []string) string {
	if i := slices.IndexFunc(names, func(name string) bool { return builtInPrices[name].Price != nil }); i >= 0 {
		return names[i]
	}
	best := slices.MaxFunc(names, func(a, b string) int { return cmp.Compare(x.listed[a].weight(), x.listed[b].weight()) })
	price := x.listed[best].Price
	for _, name := range names {
		if other := x.listed[name].Price; !price.sameBase(other) || price.contradicts(other) {
			return ""
		}
	}
	return best
}

func (x *priceIndex) quote(model string) *Quote {
	if quote, known := x.quotes[model]; known {
		return quote
	}
	return x.find(model, true)
}

// unprefixedCandidates is how many of a model's candidates come before those with a prefix added.
const unprefixedCandidates = 5

// candidates returns the names that a model may be listed under, best first. Some may be empty or the same.
func (x *priceIndex) candidates(model string) [9]string {
	plain := undecorated(model)
	bare := plain
	if prefix, rest, found := strings.Cut(plain, "/"); found {
		rest = undecorated(rest)
		made := familyOf(rest)
		if listed := cmp.Or(x.listed[rest], x.listed[Undated(rest)]); listed != nil {
			made = makerOf(listed.Provider, rest)
		}
		if made != "" && made == maker(prefix) {
			bare = rest
		}
	}
	family, bareFamily := Undated(plain), Undated(bare)
	listed := cmp.Or(x.listed[model], x.listed[plain], x.listed[bare], x.listed[family], x.listed[bareFamily])
	prefixed := func(name string) string {
		// An own price for azure/gpt-4o or ollama/gpt-4o says nothing of the gpt-4o that the list has.
		if prefix, _, _ := strings.Cut(x.prefixed[name], "/"); listed != nil && !listed.soldBy(prefix) {
			return ""
		}
		return x.prefixed[name]
	}
	return [...]string{model, plain, bare, family, bareFamily, prefixed(plain), prefixed(bare), prefixed(family), prefixed(bareFamily)}
}

func (q *Quote) soldBy(provider string) bool {
	return provider == q.Provider || maker(provider) == makerOf(q.Provider, q.Name)
}

func (x *priceIndex) find(model string, withAliases bool) *Quote {
	candidates := x.candidates(model)
	if own, found := x.findOwn(candidates[:], withAliases); found {
		return own
	}
	if exact := x.listed[model]; exact != nil {
		return exact
	}
	for _, name := range candidates[1:] {
		// A near match is never taken if it is free: a wrong guess would let a key spend without limit.
		if guess := cmp.Or(x.listed[name], x.listed[x.listedCase[name]]); guess != nil && guess.Price.Pricing() == Charged {
			return guess
		}
	}
	return nil
}

// findOwn returns the first own price under some names. What it finds is nil for an alias that leads to no price.
func (x *priceIndex) findOwn(names []string, withAliases bool) (own *Quote, found bool) {
	for _, name := range names {
		for _, name := range [...]string{name, x.ownCase[name]} {
			if own := x.own[name]; own != nil {
				return own, true
			}
			if withAliases && x.aliases[name] != "" {
				return x.follow(name), true
			}
		}
	}
	return nil, false
}

// ownsName reports whether the operator has priced a model itself, rather than some provider's copy of it.
func (x *priceIndex) ownsName(model string) bool {
	if len(x.ownCase) == 0 {
		return false
	}
	candidates := x.candidates(model)
	own, _ := x.findOwn(candidates[:unprefixedCandidates], true)
	return own != nil
}

// follow resolves an alias. It goes on to another alias only by exact name, so that an undated name can be
// an alias of one of its own dated names without looping.
func (x *priceIndex) follow(alias string) *Quote {
	for range maxAliasSteps {
		if alias = x.aliases[alias]; x.aliases[alias] != "" {
			continue
		}
		if target := x.find(alias, false); target != nil {
			return &Quote{target.Name, true, target.Entry}
		}
		break
	}
	return nil
}
