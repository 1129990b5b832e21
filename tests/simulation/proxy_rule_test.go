package simulation_test

import (
	"cmp"
	"math"
	"slices"
)

// This is the rule that fits a call to the money, as the manual states it. Money is in millionths of a dollar.

// tariff is a model with its prices for a token. They are even, so that every markup gives whole amounts.
type tariff struct {
	model               string
	input, output       int64
	maxInput, maxOutput int64
}

var tariffs = []tariff{{"large", 2, 10, 200_000, 64_000}, {"small", 4, 20, 60_000, 8000}}

// cost takes the markup in halves.
func (t tariff) cost(input, output, halves int64) int64 {
	return (input*t.input + output*t.output) * halves / 2
}

// body is what a call shows of its size.
type body struct {
	tariff
	textBytes int64
	hidden    bool
	// outputCap is zero if the model's applies.
	outputCap, answers, thinking int64
	noOutput                     bool
}

func (b body) bound() int64 {
	if b.hidden {
		return b.maxInput
	}
	return min(b.textBytes, b.maxInput)
}

func (b body) likely() int64 {
	tokens := b.textBytes / 4
	if b.hidden {
		tokens += 50_000
	}
	return min(tokens, b.maxInput)
}

func (b body) wholeCap() int64 {
	if b.noOutput {
		return 0
	}
	return cmp.Or(b.outputCap, b.maxOutput)
}

// pot is one limit on money: an account's funds, or its cost limit, or a key's.
type pot struct {
	name       string
	left, held int64
}

func (p pot) free() int64 { return p.left - p.held }

// least returns the least that any pot has left, and the least that any has free.
func least(pots []pot) (left, free int64) {
	left, free = math.MaxInt64, math.MaxInt64
	for _, p := range pots {
		left, free = min(left, p.left), min(free, p.free())
	}
	return left, free
}

// fits wants something left even for a call that costs nothing, as at a markup of 0.
func fits(cost, money int64) bool { return money > 0 && cost <= money }

// The ways in which the rule can go.
const (
	runsWhole   = "runs whole"
	runsLowered = "runs with a lower cap"
	runsAlone   = "runs alone"
	waits       = "waits"
	tooPoor     = "has too little money"
)

type fitting struct {
	way string
	// amount is what is held or, for a call that is too poor, what it needs.
	outputCap, amount int64
}

func (b body) fit(pots []pot, halves int64) fitting {
	cost := func(input, outputCap int64) int64 { return b.cost(input, outputCap*b.answers, halves) }
	buys := func(money, input int64) int64 { return (money - cost(input, 0)) / cost(0, 1) }
	run := func(way string, outputCap, floor int64) fitting {
		outputCap = min(max(outputCap, floor), b.wholeCap())
		return fitting{way, outputCap, cost(b.bound(), outputCap)}
	}
	left, free := least(pots)
	roomy, short := min(16_384+b.thinking, b.wholeCap()), min(1024+b.thinking, b.wholeCap())
	switch {
	case fits(2*cost(b.bound(), b.wholeCap()), free):
		return run(runsWhole, b.wholeCap(), 0)
	case fits(cost(b.bound(), roomy), free):
		return run(runsLowered, buys(free/2, b.bound()), roomy)
	case !fits(cost(b.likely(), short), left):
		return fitting{way: tooPoor, amount: cost(b.likely(), short)}
	}
	shared := slices.DeleteFunc(slices.Clone(pots), func(p pot) bool { return p.held == 0 })
	_, freeBesideOthers := least(shared)
	if !fits(cost(b.bound(), roomy), freeBesideOthers) {
		return fitting{way: waits}
	}
	// Under a limit that has other holds the call is not alone, so there all that it can cost must fit.
	outputCap := min(buys(free, b.likely()), buys(freeBesideOthers, b.bound()))
	return run(runsAlone, outputCap, short)
}

// defaultHold is what verify holds for a request that names a model, and asks for no hold.
func (t tariff) defaultHold(pots []pot, halves int64) int64 {
	if len(pots) == 0 {
		return 0
	}
	_, free := least(pots)
	return min(t.cost(8000, 2000, halves), free)
}
