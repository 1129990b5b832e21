package usagefile

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

type field int

const (
	fieldID field = iota
	fieldKeyID
	fieldModel
	fieldAt
	fieldTier
	fieldInput
	fieldOutput
	fieldCacheCreate
	fieldCacheRead
	fieldCost
	// The next eight are read only from a column that the options name. A file that has one was once imported
	// without it, and to read it unasked would bill that file again under new ids.
	fieldListCost
	fieldReasoning
	fieldRequests
	fieldContext
	fieldSearches
	fieldSpeed
	fieldRegion
	fieldBatch
	// Only JSON has the last two.
	fieldFormat
	fieldUsage
	fieldCount
)

var (
	fieldNames = [fieldCount]string{
		"id", "keyId", "model", "at", "serviceTier", "inputTokens", "outputTokens", "cacheCreateTokens", "cacheReadTokens", "cost",
		"listCost", "reasoningTokens", "requests", "contextTokens", "searches", "speed", "inferenceGeo", "batch", "format", "usage",
	}
	countFields = [...]field{fieldInput, fieldOutput, fieldCacheCreate, fieldCacheRead}
	fillFlags   = map[field]string{fieldKeyID: "--key-id", fieldModel: "--model"}

	// aliases can mean nothing else. "prompt tokens" is not among them: it may include the cache.
	aliases = map[field][]string{
		fieldAt:   {"timestamp", "datetime", "date", "time", "day", "createdat"},
		fieldCost: {"costusd", "cost(usd)", "cost($)"},
	}
)

func (f field) String() string { return fieldNames[f] }

// isAmount reports whether the field says how much was used.
func (f field) isAmount() bool { return f >= fieldInput && f <= fieldListCost || f == fieldUsage }

func (f field) mustBeNamed() bool { return f >= fieldListCost && f <= fieldBatch }

// fold removes what people vary in a header: letter case, width, and what stands between words.
func fold(header string) string {
	return strings.Map(func(r rune) rune {
		if isBlank(r) || r == '_' || r == '-' || r == '.' {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFKC.String(header))
}

// parseChoices reads each FIELD=HEADER.
func parseChoices(choices []string) (map[field]string, error) {
	chosen := map[field]string{}
	for _, choice := range choices {
		name, header, found := strings.Cut(choice, "=")
		f := field(slices.IndexFunc(fieldNames[:], func(known string) bool { return fold(known) == fold(name) }))
		if !found || f < 0 {
			return nil, fmt.Errorf("--column %s must be FIELD=HEADER, where FIELD is one of %s", quote(choice), strings.Join(fieldNames[:], ", "))
		}
		if _, twice := chosen[f]; twice {
			return nil, fmt.Errorf("--column names %s twice", f)
		}
		chosen[f] = header
	}
	return chosen, nil
}

// columns says where in a row each field is.
type columns struct {
	headers []string
	// places lists each field's candidates. After [File.verify] there is at most one.
	places  [fieldCount][]int
	ignored []string
	// index finds a known export's columns by the layout's names for them.
	index map[string]int
	// suspects are the ignored columns that may change the bill.
	suspects []suspect
	// lacks names a missing column that every row needs. The answer to a question about a suspect may supply it.
	lacks error
}

func (c *columns) has(f field) bool { return len(c.places[f]) > 0 }

func (c *columns) header(f field) string { return c.headers[c.places[f][0]] }

func (c *columns) hasAmount() bool {
	for f := range fieldCount {
		if f.isAmount() && c.has(f) {
			return true
		}
	}
	return false
}

// match finds the columns of the fields before end: those chosen first, then by name, then by alias.
func (f *File) match(headers []string, end field) *columns {
	c, free := &columns{headers: headers}, make([]string, len(headers))
	for i, header := range headers {
		if free[i] = fold(header); f.ignored[free[i]] {
			free[i] = ""
		}
	}
	take := func(target field, names ...string) {
		for i, name := range free {
			if name != "" && slices.Contains(names, name) {
				c.places[target], free[i] = append(c.places[target], i), ""
			}
		}
	}
	for target := range end {
		// Two headers that differ only in case or spacing are told apart by writing one exactly.
		if exact := slices.Index(headers, f.chosen[target]); exact >= 0 && free[exact] != "" && !slices.Contains(headers[exact+1:], headers[exact]) {
			c.places[target], free[exact] = []int{exact}, ""
		} else {
			take(target, fold(f.chosen[target]))
		}
	}
	for target := range end {
		if _, chosen := f.chosen[target]; !chosen && !target.mustBeNamed() {
			if take(target, fold(target.String())); !c.has(target) {
				take(target, aliases[target]...)
			}
		}
	}
	for i, name := range free {
		if name != "" || f.ignored[fold(headers[i])] {
			c.ignored = append(c.ignored, headers[i])
		}
	}
	return c
}

// verify refuses columns that contradict each other or the options, and notes what they leave open.
func (f *File) verify(c *columns) error {
	for target := range fieldCount {
		header := f.chosen[target]
		switch places := c.places[target]; {
		case len(places) > 1:
			return fmt.Errorf("both %s and %s could be %s; choose one with --column %[3]s=HEADER, or rename the other",
				quote(c.headers[places[0]]), quote(c.headers[places[1]]), target)
		case len(places) == 1:
		case header != "" && (f.table != nil || target == fieldAt): // A JSON record may leave out a count of 0.
			return fmt.Errorf("--column %s=%s names no column of its own; there are %s", target, header, quoteAll(c.headers))
		}
	}
	c.suspects, c.lacks = f.suspects(c), f.lacking(c)
	return nil
}

func (f *File) lacking(c *columns) error {
	switch {
	case !c.hasAmount():
		return fmt.Errorf("none of %s is a token count or a cost; map one with --column inputTokens=HEADER", quoteAll(c.headers))
	case !c.has(fieldKeyID) && f.options.KeyID == "":
		return fmt.Errorf("there is no keyId among %s; give the key's id with --key-id, or map a column with --column keyId=HEADER", quoteAll(c.headers))
	case !c.has(fieldModel) && !c.has(fieldCost) && f.options.Model == "":
		return fmt.Errorf("there is no model among %s; give it with --model, or map a column with --column model=HEADER", quoteAll(c.headers))
	}
	return nil
}

func quoteAll(headers []string) string {
	quoted := make([]string, len(headers))
	for i, header := range headers {
		quoted[i] = quote(header)
	}
	return list(quoted)
}
