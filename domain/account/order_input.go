package account

import (
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"keyledger/domain"
)

// Refusals of what a merchant asks for.
var (
	ErrInvalidQuantity = &domain.Error{Kind: domain.Invalid, Code: "INVALID_QUANTITY", Field: "quantity", Problem: "must be a whole number of at least 1"}
	ErrInvalidLink     = &domain.Error{Kind: domain.Invalid, Code: "INVALID_LINK", Field: "link", Problem: "must name an item by its number"}
)

// itemPatterns find an item's id in a link. The first that matches wins.
var itemPatterns = []*regexp.Regexp{
	regexp.MustCompile(`/video/(\d+)`),
	regexp.MustCompile(`(?:aweme_id|item_id)=(\d+)`),
	regexp.MustCompile(`^(\d+)$`),
}

// OrderInput is what a merchant asks for, in the clear.
type OrderInput struct {
	Quantity int64
	Link     string
}

// ItemID checks the input and returns the id in its link. The link is only read as text, so a short
// link, which would have to be followed, is refused.
func (in OrderInput) ItemID() (string, error) {
	if in.Quantity < 1 {
		return "", ErrInvalidQuantity
	}
	if domain.CheckText("link", in.Link, domain.MaxText) != nil || strings.ContainsFunc(in.Link, unicode.IsControl) {
		return "", ErrInvalidLink
	}
	for _, pattern := range itemPatterns {
		if match := pattern.FindStringSubmatch(in.Link); match != nil {
			return match[1], nil
		}
	}
	return "", ErrInvalidLink
}

// ParseOrderNumber reads a positive decimal number, which need not be that of any order.
func ParseOrderNumber(text string) (OrderNumber, bool) {
	number, err := strconv.ParseUint(text, 10, 63)
	return OrderNumber(number), err == nil && number > 0
}

// String returns the number as every API shows it.
func (n OrderNumber) String() string { return strconv.FormatInt(int64(n), 10) }
