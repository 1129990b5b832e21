package usagefile

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/width"

	"keyledger/domain"
	"keyledger/domain/price"
)

const digits = "0123456789"

// decimalMark is a set of marks.
type decimalMark uint8

const (
	decimalPoint decimalMark = 1 << iota
	decimalComma
	eitherMark = decimalPoint | decimalComma
)

var (
	errNotNumber  = errors.New("is not a number")
	errNotDollars = errors.New("is not an amount of dollars")
	// groupMarks can stand between thousands, and never before decimals.
	groupMarks = strings.NewReplacer("\u00a0", " ", "\u202f", " ", "\u2009", " ", "'", " ", "’", " ")
	ungroup    = strings.NewReplacer(",", "", ".", "", " ", "")
	withPoint  = numberPattern(`\.`, `,`)
	withComma  = numberPattern(`,`, `\.`)
)

// numberPattern captures the whole part and the rest. Groups are of three digits or, as in India, of two
// and then three.
func numberPattern(decimal, group string) *regexp.Regexp {
	grouped := `[1-9]\d{0,2}(?:` + group + `\d{3})+|[1-9]\d{0,2}(?: \d{3})+|[1-9]\d?(?:` + group + `\d\d)+` + group + `\d{3}`
	return regexp.MustCompile(`^\+?(?:(-?(?:` + grouped + `))(?:` + decimal + `(\d*))?|(-?\d*)(?:` + decimal + `(\d*))?([eE][-+]?\d{1,4})?)$`)
}

// number is a value in plain digits as each decimal mark would have it, or empty where that does not fit.
type number struct{ point, comma string }

func readNumber(text string) number {
	if text = width.Fold.String(text); strings.Trim(text, digits) == "" {
		return number{text, text}
	}
	text = strings.TrimSpace(strings.Trim(groupMarks.Replace(text), "$"))
	read := func(pattern *regexp.Regexp) string {
		parts := pattern.FindStringSubmatch(text)
		if parts == nil {
			return ""
		}
		whole, fraction := ungroup.Replace(parts[1])+parts[3], parts[2]+parts[4]
		switch {
		case !strings.ContainsAny(whole+fraction, digits):
			return ""
		case fraction == "":
			return whole + parts[5]
		}
		return whole + "." + fraction + parts[5]
	}
	return number{read(withPoint), read(withComma)}
}

func isNumber(text string) bool { return readNumber(text).marks() != 0 }

func (n number) marks() (marks decimalMark) {
	if n.point != "" {
		marks |= decimalPoint
	}
	if n.comma != "" {
		marks |= decimalComma
	}
	return marks
}

// plain returns the one reading of a number. guess is the mark to take where nothing in the file says.
func (f *File) plain(ctx context.Context, n number, guess func(habits) decimalMark) (string, error) {
	marks := n.marks() & f.stated.marks
	if marks == eitherMark && n.point != n.comma {
		h := f.survey(ctx)
		if marks = h.marks; marks == eitherMark {
			marks = guess(h)
		}
		if marks == 0 {
			return "", fmt.Errorf("could be %s or %s; give the decimal mark with --decimal point or --decimal comma", n.point, n.comma)
		}
	}
	switch {
	case marks&decimalPoint != 0:
		return n.point, nil
	case marks == decimalComma:
		return n.comma, nil
	case n.marks() != 0:
		return "", errors.New("has the wrong decimal mark; check --decimal, and note that JSON takes only a point")
	}
	return "", errNotNumber
}

// commaSeparated is a sign of a decimal point: spreadsheets that write a comma part cells with semicolons.
func (f *File) commaSeparated() bool { return f.table != nil && f.table.separator == "," }

// count reads a number of tokens. An empty cell is 0.
func (f *File) count(ctx context.Context, text string) (int64, error) {
	count, err := strconv.ParseInt(text, 10, 64)
	switch {
	case text == "":
		return 0, nil
	case err == nil:
		return count, price.CheckTokens("", count)
	case strings.Contains(text, "$"):
		return 0, errors.New("is money, not a number of tokens")
	}
	n := readNumber(text)
	plain, err := f.plain(ctx, n, func(h habits) decimalMark {
		// A count is whole, so its mark parts thousands, unless every count is written like 12.000.
		hasPoint := strings.Contains(n.point, ".")
		switch {
		case !hasPoint && (h.bareCounts || f.commaSeparated()):
			return decimalPoint
		case hasPoint && h.bareCounts && !f.commaSeparated():
			return decimalComma
		}
		return 0
	})
	if err != nil {
		return 0, err
	}
	exact, err := domain.ParseMoney(plain) // Any exact decimal would do.
	if err == nil {
		count, err = strconv.ParseInt(exact.String(), 10, 64)
	}
	if err != nil {
		return 0, fmt.Errorf("reads as %.40s, which is not a whole number of tokens", plain)
	}
	return count, price.CheckTokens("", count)
}

// dollars reads an amount. Places past the twelfth are what a spreadsheet's arithmetic leaves, and are rounded off.
func (f *File) dollars(ctx context.Context, text string) (*domain.Money, error) {
	n := readNumber(text)
	plain, err := f.plain(ctx, n, func(habits) decimalMark {
		if f.commaSeparated() && strings.Contains(n.point, ".") {
			return decimalPoint
		}
		return 0
	})
	if errors.Is(err, errNotNumber) {
		return nil, errNotDollars
	} else if err != nil {
		return nil, err
	}
	cost, err := domain.ParseMoneyRounded(plain)
	return &cost, err
}
