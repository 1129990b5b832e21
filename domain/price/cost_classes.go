package price

import "keyledger/domain"

// The classes of text tokens that can each have a rate.
const (
	input = iota
	output
	cacheWrite
	cacheWriteHour
	cacheRead
	cacheWrite12h
	reasoning

	classes
)

// fallsBackOn gives the class whose rate is charged for one that has none. It is never a later class.
var fallsBackOn = [classes]int{
	input: input, output: output, cacheRead: input, reasoning: output,
	cacheWrite: input, cacheWriteHour: cacheWrite, cacheWrite12h: cacheWrite,
}

// counts are tokens by class. No token is in two.
type counts [classes]int64

func countsOf(t Tokens) counts {
	return counts{
		input: t.Input, output: t.Output, cacheRead: t.CacheRead,
		cacheWrite: t.CacheWrite, cacheWriteHour: t.CacheWriteHour,
	}
}

// takeFor divides tokens by class, and takes for that as many of the parts as fit in them.
func (parts *counts) takeFor(t Tokens) counts {
	used := countsOf(t)
	for _, part := range [...]int{cacheWrite12h, reasoning} {
		whole := fallsBackOn[part]
		used[part] = min(parts[part], used[whole])
		used[whole] -= used[part]
		parts[part] -= used[part]
	}
	return used
}

// cost reports false if a class that was used has no rate.
func (r Rates) cost(used counts) (cost domain.Money, ok bool) {
	rates := r.all()
	for class, tokens := range used {
		if rates[class] == nil {
			rates[class] = rates[fallsBackOn[class]]
		}
		if tokens == 0 {
			continue
		}
		if rates[class] == nil {
			return cost, false
		}
		cost = cost.Add(rates[class].Times(tokens))
	}
	return cost, true
}
