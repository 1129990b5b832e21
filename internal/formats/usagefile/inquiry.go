package usagefile

import (
	"context"
	"regexp"
	"slices"
	"strings"

	"keyledger/domain/price"
)

var (
	dateShape = regexp.MustCompile(`(?i)^20\d\d([-/.年]\d\d?[-/.月]\d|-\d\d$)|^\d\d?[-/.]\d\d?[-/.]20\d\d|^\d\d?/\d\d?/\d\d\b|` +
		`^(\d\d?[ -])?(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?[ -]\d`)
	// A bare number is a time only under a header that allows it.
	timeNumber   = regexp.MustCompile(`^(1\d{9}(\d{3}){0,3}(\.\d+)?|20\d\d[01]\d[0-3]\d)$`)
	nearTimeWord = regexp.MustCompile(`\b(time|ts|at|on|when|day|date|period|epoch|unix|created|bucket)\b`)
	nestedCount  = regexp.MustCompile(`^\{.*:\s*[1-9]`)
	dollarNames  = []string{"", "usd", "$", "us$", "dollar", "dollars", "us dollar", "us dollars", "美元"}
	// ownCacheName is how the formats that keep the cache apart from the input name it.
	ownCacheName   = regexp.MustCompile(`^cache ?(read|creat|writ)`)
	wholeInputName = regexp.MustCompile(`prompt|context|total`)
)

// inquiry finds, while a file is checked, the values that show that a column which is not read (a [suspect])
// would change the bill. Each becomes a [Question].
type inquiry struct {
	file *File
	// cases are in the order in which their columns were met.
	cases    []*evidence
	byHeader map[string]*evidence
	// byTopic has the latest case of each topic.
	byTopic [topicAny + 1]*evidence
	// last is the latest row's columns. A question about a missing key or model is based on them.
	last *columns
	// cost is the field in which rows state their cost, if they do.
	cost field

	// cached is whether some row has cached tokens that its headers leave in doubt, and cachedAtAll
	// whether any has some. exceeds is whether some row has more of them than input.
	cached, cachedAtAll, exceeds bool
	cacheHeader, inputHeader     string
	// totals counts the rows that have a total; the others count those whose total is that sum.
	totals, sumOfAll, sumWithoutCache, sumWithReasoning int
}

// evidence is the first value that makes a suspect matter.
type evidence struct {
	suspect
	header, value string
	line          int
	// free is whether no other column has a claim on the field.
	free bool
	// besideObject is whether the row has a usage object.
	besideObject bool
}

func newInquiry(f *File) *inquiry {
	return &inquiry{file: f, cost: fieldCount, byHeader: map[string]*evidence{}}
}

// plan is where each count would come from if the suspects were read as they seem: a place, or −1.
type plan [fieldCount]int

func (c *columns) plan() (p plan) {
	for target := range fieldCount {
		p[target] = -1
		if c.has(target) {
			p[target] = c.places[target][0]
		}
	}
	for _, s := range c.suspects {
		if (s.topic == topicCount || s.topic == topicReasoning) && p[s.field] < 0 {
			p[s.field] = s.place
		}
	}
	return p
}

func (q *inquiry) hear(ctx context.Context, r *row) {
	c := r.columns
	if r.problem != nil || r.saysTotal || q.file.layout != nil || q.file.options.Unquestioned {
		return
	}
	for _, cost := range [...]field{fieldCost, fieldListCost} {
		if c.has(cost) {
			q.cost = cost
		}
	}
	q.last = c
	if len(c.suspects) == 0 && !c.has(fieldCacheRead) && !c.has(fieldCacheCreate) {
		return
	}
	p := c.plan()
	var counts [fieldCount]int64
	for _, target := range [...]field{fieldInput, fieldOutput, fieldCacheCreate, fieldCacheRead, fieldReasoning} {
		if p[target] >= 0 {
			counts[target] = q.count(ctx, r.raw(p[target]))
		}
	}
	q.hearCache(c, p, counts)
	for _, s := range c.suspects {
		header := c.headers[s.place]
		if q.byHeader[header] != nil && s.topic != topicTotal {
			continue
		}
		if value := r.raw(s.place); value != "" && q.matters(ctx, r, s, value, p, counts) && q.byHeader[header] == nil {
			e := &evidence{s, header, value, r.line, s.field != fieldCount && (p[s.field] < 0 || p[s.field] == s.place), c.has(fieldUsage)}
			q.byHeader[header], q.byTopic[s.topic], q.cases = e, e, append(q.cases, e)
		}
	}
}

// count reads a number whose decimal mark may be in doubt, which is a question for when it is read.
func (q *inquiry) count(ctx context.Context, text string) int64 {
	count, err := q.file.count(ctx, text)
	if err != nil {
		return whole(ungroup.Replace(text))
	}
	return count
}

func (q *inquiry) hearCache(c *columns, p plan, counts [fieldCount]int64) {
	cached := counts[fieldCacheCreate] + counts[fieldCacheRead]
	if cached == 0 || p[fieldInput] < 0 {
		return
	}
	q.cachedAtAll, q.exceeds = true, q.exceeds || cached > counts[fieldInput]
	input, cache := c.headers[p[fieldInput]], c.headers[max(p[fieldCacheRead], 0)]
	if counts[fieldCacheRead] == 0 {
		cache = c.headers[p[fieldCacheCreate]]
	}
	if !q.cached && (input != q.inputHeader || cache != q.cacheHeader) {
		q.inputHeader, q.cacheHeader = input, cache
		q.cached = !uncachedWord.MatchString(words(input)) && (wholeInputName.MatchString(words(input)) || !ownCacheName.MatchString(words(cache)))
	}
}

// matters reports whether a value that is not empty would change the bill if it were read.
func (q *inquiry) matters(ctx context.Context, r *row, s suspect, value string, p plan, counts [fieldCount]int64) bool {
	switch lower := strings.ToLower(value); s.topic {
	case topicCount:
		return isAmount(value) && (p[s.field] == s.place || q.count(ctx, value) != counts[s.field])
	case topicTotal:
		return isAmount(value) && !q.hearTotal(q.count(ctx, value), counts)
	case topicCost:
		return q.costMatters(ctx, r, s, value)
	case topicCurrency:
		return !slices.Contains(dollarNames, lower)
	case topicRequests:
		return q.count(ctx, value) > 1
	case topicBatch:
		return slices.Contains(trueWords, lower) && !strings.EqualFold(r.cells[fieldTier], "batch")
	case topicTier:
		return hasOwnRates(readTier(value))
	case topicContext:
		return isAmount(value) && q.count(ctx, value) != counts[fieldInput]
	case topicSurcharge:
		return addsSurcharge(r, s, lower)
	case topicTime:
		return strings.ContainsAny(value, digits)
	case topicAny:
		return dateShape.MatchString(value) || timeNumber.MatchString(value) && nearTimeWord.MatchString(words(r.columns.headers[s.place]))
	default:
		return isAmount(value)
	}
}

// addsSurcharge reports whether a value names a region or fast mode that the row's usage object does not already have.
func addsSurcharge(r *row, s suspect, value string) bool {
	switch {
	case strings.Contains(strings.ToLower(r.cells[fieldUsage]), `"`+value+`"`):
		return false
	case s.field == fieldRegion:
		return !slices.Contains(noRegion, value)
	}
	return value == price.FastMode || slices.Contains(trueWords, value) && strings.Contains(fold(r.columns.headers[s.place]), price.FastMode)
}

// hearTotal reports whether a total is some sum of the row's counts.
func (q *inquiry) hearTotal(total int64, counts [fieldCount]int64) (explained bool) {
	plain, cached := counts[fieldInput]+counts[fieldOutput], counts[fieldCacheCreate]+counts[fieldCacheRead]
	tally := func(rows *int, sums ...int64) {
		if slices.Contains(sums, total) {
			*rows, explained = *rows+1, true
		}
	}
	reasoning := counts[fieldReasoning]
	q.totals++
	tally(&q.sumOfAll, plain+cached, plain+cached+reasoning)
	tally(&q.sumWithoutCache, plain, plain+reasoning)
	if reasoning > 0 {
		tally(&q.sumWithReasoning, plain+reasoning, plain+cached+reasoning)
	}
	return explained
}

// costMatters reports whether a column of money that is not read would change the bill. If the row's cost is read from
// another column, only a total that differs from it does.
func (q *inquiry) costMatters(ctx context.Context, r *row, s suspect, value string) bool {
	read := r.cells[fieldCost] + r.cells[fieldListCost]
	if read == "" {
		return isAmount(strings.TrimFunc(value, func(r rune) bool { return !strings.ContainsRune(digits+"{}", r) }))
	}
	if !isAmount(value) || !totalWord.MatchString(words(r.columns.headers[s.place])) {
		return false
	}
	total, totalErr := q.file.dollars(ctx, value)
	cost, costErr := q.file.dollars(ctx, read)
	return totalErr == nil && costErr == nil && *total != *cost
}

// isAmount is true of a number other than 0, and of a JSON object that holds one.
func isAmount(value string) bool {
	mantissa, _, _ := strings.Cut(strings.ToLower(value), "e")
	return isNumber(value) && strings.ContainsAny(mantissa, digits[1:]) || nestedCount.MatchString(value)
}
