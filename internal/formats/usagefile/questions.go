package usagefile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// maxQuestions is more than a real file raises, and keeps the command that answers them within reason.
const maxQuestions = 50

// Question is a doubt about a file that only its owner can settle.
type Question struct {
	Text string
	// Answers begin with the likeliest.
	Answers []Answer
}

// Answer is a flag and its value, and what giving them means.
type Answer struct{ Flag, Value, Meaning string }

// Questions are all that must be answered before a file is imported.
type Questions []Question

func (qs Questions) Error() string {
	if len(qs) == 1 {
		return "there is 1 question about its columns"
	}
	return fmt.Sprintf("there are %d questions about its columns", len(qs))
}

func (q *inquiry) questions() (qs Questions) {
	if q.last == nil || !q.last.hasAmount() && cmp.Or(q.byTopic[:topicCost+1]...) == nil {
		return nil // No answer would give the file anything to bill.
	}
	// Of several columns for one field, the likeliest gets it: a total cost, or else the first.
	slices.SortStableFunc(q.cases, func(a, b *evidence) int { return b.rank() - a.rank() })
	taken := map[field]bool{}
	for _, e := range q.cases {
		if question, asked := q.ask(e, e.free && !taken[e.field]); asked && len(qs) < maxQuestions {
			qs = append(qs, question)
			taken[e.field] = taken[e.field] || question.Answers[0].Flag == "--column"
		}
	}
	qs = append(qs, q.askOfCache()...)
	if len(qs) == 0 {
		return nil
	}
	return append(qs, q.askOfLabels()...)
}

func (e *evidence) rank() int {
	if e.topic == topicCost && totalWord.MatchString(words(e.header)) || e.topic == topicTime {
		return 1
	}
	return 0
}

// ask words the question on one column. free is whether its field has no column yet.
func (q *inquiry) ask(e *evidence, free bool) (question Question, asked bool) {
	read := func(target field, meaning string) Answer {
		return Answer{"--column", target.String() + "=" + e.header, meaning}
	}
	say := func(text string, answers ...Answer) (Question, bool) {
		return Question{fmt.Sprintf("%s (%s on line %d) %s.", quote(e.header), quote(e.value), e.line, text), answers}, true
	}
	ignore := Answer{"--ignore-column", e.header, "leave it out"}
	// A total that the counts explain shows that no other column adds to them.
	complete := q.totals > 0 && q.byTopic[topicTotal] == nil
	switch e.topic {
	case topicCount:
		if free && isNumber(e.value) {
			return say("may be "+e.field.String(), read(e.field, "read it as that"), ignore)
		}
		if complete && (e.field == fieldInput || e.field == fieldOutput) && isNumber(e.value) {
			return question, false
		}
	case topicReasoning:
		added, inside := read(fieldReasoning, "they are not; add them to it"), Answer{ignore.Flag, e.header, "they are"}
		switch {
		case !free:
		case q.sumWithReasoning > 0:
			return say("looks like reasoning tokens, and the total says that they are not part of the output", added, inside)
		case complete:
			return question, false
		default:
			return say("looks like reasoning tokens, which may already be part of the output", inside, added)
		}
	case topicTotal:
		return say("is not the sum of the counts that are read, so some tokens may be missing", ignore, read(fieldInput, "charge them all as input"))
	case topicCost:
		answers := []Answer{read(fieldListCost, "it is the provider's cost in dollars"), read(fieldCost, "charge exactly that, in dollars"), ignore}
		if currency := q.byTopic[topicCurrency]; currency != nil {
			return say(fmt.Sprintf("looks like a cost, but %s is %s, and the ledger keeps only dollars", quote(currency.header), quote(currency.value)), ignore)
		}
		if !free || q.cost != fieldCount || notDollarCost.MatchString(words(e.header)) || !isNumber(e.value) {
			answers = []Answer{ignore, answers[1]}
		}
		return say("looks like a cost", answers...)
	case topicCurrency:
		if q.cost != fieldCount {
			return say("says that the cost is not in dollars", Answer{"--column", q.cost.String() + "=", "leave the cost out, and price the tokens"},
				Answer{ignore.Flag, e.header, "it is in dollars after all"})
		}
		return question, false
	case topicRequests:
		if !free {
			return question, false
		}
		return say("looks like a count of requests", read(fieldRequests, "each row is the sum of that many calls"), ignore)
	case topicBatch:
		return say("may mark batch calls, which cost less", read(fieldBatch, "it does"), ignore)
	case topicTier:
		return say("may be a service tier, which changes the price", read(fieldTier, "it is"), ignore)
	case topicContext:
		return say("may be the length of a call, which chooses its rates", read(fieldContext, "it is"), ignore)
	case topicSearches:
		if free && isNumber(e.value) {
			return say("looks like web searches, which have a fee", read(fieldSearches, "charge for them"), ignore)
		}
	case topicSurcharge:
		if e.besideObject {
			return say("may raise the price, but is charged only from inside the usage object, as speed or inference_geo", ignore)
		}
		return say("may be fast mode or a region, which raise the price", read(e.field, "it is"), ignore)
	case topicTime, topicAny:
		if !free {
			return question, false
		}
		return say("may be the time of the usage", read(fieldAt, "it is"), Answer{"--column", "at=", "count the usage today"})
	case topicExtra:
	}
	return say("looks like tokens or other usage that would not be charged", ignore)
}

func (q *inquiry) askOfCache() Questions {
	totalSaysApart, totalSaysInside := q.totals > 0 && q.sumOfAll == q.totals, q.totals > 0 && q.sumWithoutCache == q.totals
	if q.file.options.Cache != "" || !q.cachedAtAll || q.exceeds || totalSaysApart && !totalSaysInside || !q.cached && !totalSaysInside {
		return nil
	}
	return Questions{{
		fmt.Sprintf("The cached tokens in %s may also be counted in %s.", quote(q.cacheHeader), quote(q.inputHeader)),
		[]Answer{{"--cache", cacheInside, "they are, as in OpenAI's and Gemini's counts"}, {"--cache", cacheApart, "they are not, as in Anthropic's"}},
	}}
}

// askOfLabels also asks for a missing key or model, so that the user need not run the import again to learn of it.
func (q *inquiry) askOfLabels() (qs Questions) {
	if !q.last.has(fieldKeyID) && q.file.options.KeyID == "" {
		qs = append(qs, Question{"No column is the keyId.", []Answer{{"--key-id", "KEY_ID", "the key of every row"}, {"--column", "keyId=HEADER", "its column"}}})
	}
	if !q.last.has(fieldModel) && !q.last.has(fieldCost) && q.file.options.Model == "" {
		answers := []Answer{{"--model", "MODEL", "the model of every row"}, {"--column", "model=HEADER", "its column"}}
		if i := slices.IndexFunc(q.last.ignored, func(header string) bool { return strings.Contains(fold(header), "model") }); i >= 0 {
			answers = []Answer{{"--column", "model=" + q.last.ignored[i], "read it from there"}, answers[0]}
		}
		qs = append(qs, Question{"No column is the model.", answers})
	}
	return qs
}
