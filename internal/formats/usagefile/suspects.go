package usagefile

import (
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// topic is what a column that is not read may hold.
type topic uint8

const (
	// topicCount is one of the four counts, and topicExtra any other tokens or billable units.
	topicCount topic = iota
	topicExtra
	topicReasoning
	topicTotal
	topicCost
	topicCurrency
	topicRequests
	topicBatch
	topicTier
	topicContext
	topicSearches
	// topicSurcharge is fast mode or a region.
	topicSurcharge
	// topicTime is a column whose header says so, and topicAny one whose values alone could.
	topicTime
	topicAny
)

// suspect is a column that may change the bill, depending on its values.
type suspect struct {
	place int
	topic topic
	// field is the one that the column may hold, or fieldCount.
	field field
}

// Patterns are matched against a header's words, in lower case with one space between them.
var (
	wordBreak = regexp.MustCompile(`(\p{Ll})(\p{Lu})|[\s_.()\[\]/:-]+`)
	// notAmount marks numbers that are about tokens, calls or money, and are not an amount that was used.
	notAmount = regexp.MustCompile(`\b(max|min|limit|budget|quota|remaining|balance|avg|average|mean|latency|duration|ms|sec|seconds?|per s|tokens s|ttft|time|` +
		`ratio|rate|percent|pct|speed|id|name|key|hash|cent(er|re)|code|status|size|chars?|characters|bytes|version|sav(ed|ings?))\b|%`)
	tokenWord = regexp.MustCompile(`tokens?(in|out)?\b|\b(in|out)?toks?\b|^cache|\b(cached?|reasoning|thinking|thoughts)\b|^(in|out|input|output|prompt|completion)$|令牌|输入|输出|缓存`)
	costWord  = regexp.MustCompile(`cost|\b(spend|spent|price|amount|charged?|charges|fees?|billed|usd|dollars?|cents|eur|cny|rmb|gbp|kosten|betrag|preis|coût|montant)\b|[$€£¥]|费用|金额|花费|消费`)
	// moneyWord tells "token cost" from "billed tokens".
	moneyWord     = regexp.MustCompile(`cost|\b(price|fees?|spend|usd)\b|[$€£¥]`)
	notDollarCost = regexp.MustCompile(`\b(eur|euros?|cny|rmb|gbp|jpy|inr|krw|cad|aud|chf|brl|rub|cents|credits?|micros?|per|unit|input|output|prompt|completion|cached?)\b|[€£¥元]`)
	currencyWord  = regexp.MustCompile(`currency|\bccy\b|währung|devise|moneda|币种|货币`)
	requestsWord  = regexp.MustCompile(`\b(requests|reqs|calls|invocations|queries)\b|\b(request|req|call) (count|cnt|total)\b|^(count|n|num)$|请求数|次数`)
	notRequests   = regexp.MustCompile(`\b(tool|function|failed|errors?|retry|unpriced|per)\b`)
	searchWord    = regexp.MustCompile(`\bsearch(es)?\b`)
	searchCount   = regexp.MustCompile(`^(num |n |total )?(web )?search(es| count| requests| calls| queries)$`)
	speedWord     = regexp.MustCompile(`^(usage |inference )?speed( mode)?$|^(is )?fast( mode)?$`)
	regionWord    = regexp.MustCompile(`\binference (geo|region)`)
	batchWord     = regexp.MustCompile(`\bbatch(ed)?\b|批量`)
	tierWord      = regexp.MustCompile(`\b(tier|type|mode)\b`)
	totalWord     = regexp.MustCompile(`\b(total|sum|all)\b|^(num )?tokens?( used| count)?$|总|合计`)
	reasoningWord = regexp.MustCompile(`\b(reasoning|thinking|thoughts?)\b`)
	mediaWord     = regexp.MustCompile(`\b(audio|image|video|1h)\b`)
	uncachedWord  = regexp.MustCompile(`\b(uncached|(no|non|not|o) cached?|cache miss|fresh)\b`)
	timeWord      = regexp.MustCompile(`^date|date$|timestamp|^(start|end|request|event|created?)( ?(time|at))?$|^time (utc|gmt)|datum|fecha|日期|时间`)

	// countWords are tried in order: the names of cached tokens often have "input" in them too.
	countWords = []struct {
		field   field
		pattern *regexp.Regexp
	}{
		{fieldInput, uncachedWord},
		{fieldCacheCreate, regexp.MustCompile(`cache ?(creat|writ)|缓存(创建|写入)`)},
		{fieldCacheRead, regexp.MustCompile(`cache|reused|缓存`)},
		{fieldInput, regexp.MustCompile(`input|prompt|context|\bin\b|^intok|tokens?in$|输入`)},
		{fieldOutput, regexp.MustCompile(`output|completion|generated|candidates|response|\bout\b|^outtok|tokens?out$|输出`)},
	}
)

func words(header string) string {
	return strings.Join(strings.Fields(strings.ToLower(wordBreak.ReplaceAllString(norm.NFKC.String(header), "$1 $2"))), " ")
}

// suspects lists the columns that are not read and that the options do not mention.
func (f *File) suspects(c *columns) (found []suspect) {
	read := slices.Concat(c.places[:]...)
	for place, header := range c.headers {
		if f.options.Unquestioned || slices.Contains(read, place) || f.ignored[fold(header)] {
			continue
		}
		topic, field := classify(words(header))
		// With no other count of the input, context tokens are the input.
		if words(header) == "context tokens" && (c.has(fieldInput) || c.has(fieldUsage)) {
			topic, field = topicContext, fieldContext
		}
		// Other tokens beside a usage object are taken for its parts. Searches are seldom in it.
		if topic == topicExtra && c.has(fieldUsage) && !searchWord.MatchString(words(header)) {
			continue
		}
		if f.isOpen(c, topic, field) {
			found = append(found, suspect{place, topic, field})
		}
	}
	return found
}

func classify(name string) (topic, field) {
	switch {
	case currencyWord.MatchString(name):
		return topicCurrency, fieldCount
	case timeWord.MatchString(name):
		return topicTime, fieldAt
	case speedWord.MatchString(name):
		return topicSurcharge, fieldSpeed
	case regionWord.MatchString(name):
		return topicSurcharge, fieldRegion
	case notAmount.MatchString(name):
	case costWord.MatchString(name) && (!strings.Contains(name, "token") || moneyWord.MatchString(name)):
		return topicCost, fieldListCost
	case tokenWord.MatchString(name), strings.HasPrefix(name, "input"), strings.HasPrefix(name, "output"):
		return classifyTokens(name)
	case searchCount.MatchString(name):
		return topicSearches, fieldSearches
	case searchWord.MatchString(name):
		return topicExtra, fieldCount
	case requestsWord.MatchString(name) && !notRequests.MatchString(name):
		return topicRequests, fieldRequests
	case batchWord.MatchString(name):
		return topicBatch, fieldBatch
	case tierWord.MatchString(name):
		return topicTier, fieldTier
	}
	return topicAny, fieldAt
}

func classifyTokens(name string) (topic, field) {
	switch {
	case reasoningWord.MatchString(name):
		return topicReasoning, fieldReasoning
	case mediaWord.MatchString(name):
		return topicExtra, fieldCount
	}
	for _, count := range countWords {
		if count.pattern.MatchString(name) {
			return topicCount, count.field
		}
	}
	if totalWord.MatchString(name) {
		return topicTotal, fieldCount
	}
	return topicExtra, fieldCount
}

// isOpen reports whether neither another column nor the options have settled a topic.
func (f *File) isOpen(c *columns, topic topic, target field) bool {
	leftOut := func(target field) bool {
		header, chosen := f.chosen[target]
		return chosen && header == ""
	}
	switch topic {
	case topicCount, topicReasoning, topicTotal:
		return !c.has(fieldUsage) && !leftOut(target)
	case topicCost:
		return !leftOut(fieldCost) && !leftOut(fieldListCost)
	case topicCurrency, topicExtra:
		return true
	case topicBatch:
		return !c.has(target) && !leftOut(target) && !leftOut(fieldTier)
	default: // A second date, for one, is harmless.
		return !c.has(target) && !leftOut(target)
	}
}
