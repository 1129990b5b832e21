package domain

import (
	"net/url"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Limits on input.
const (
	// MaxName is the most characters in a name, or in an id that a caller chooses.
	MaxName = 128
	// MaxText is the most characters in a reason, a link or metadata.
	MaxText = 4096
	// MaxBatch is the most items in one request.
	MaxBatch = 1000
	// MaxCount is the largest credit balance, quota or order number: every JSON reader keeps it exact.
	MaxCount = 1<<53 - 1
)

// CheckText accepts free text of at most limit characters, which may be empty.
func CheckText(field, text string, limit int) error {
	switch {
	case !utf8.ValidString(text):
		return InvalidField(field, "must be valid UTF-8")
	case strings.ContainsRune(text, 0):
		return InvalidField(field, "must not contain a NUL character")
	case len(text) > limit && utf8.RuneCountInString(text) > limit:
		return InvalidField(field, "must be at most %d characters", limit)
	}
	return nil
}

// CheckLabel accepts one short line, which may be empty.
func CheckLabel(field, text string) error {
	if err := CheckText(field, text, MaxName); err != nil {
		return err
	}
	if strings.ContainsFunc(text, unicode.IsControl) {
		return InvalidField(field, "must not contain control characters")
	}
	return nil
}

// CheckName accepts one short line that is not blank.
func CheckName(field, text string) error {
	if strings.TrimSpace(text) == "" {
		return InvalidField(field, "is required")
	}
	return CheckLabel(field, text)
}

// CheckCount accepts a count from 0 to [MaxCount], or none.
func CheckCount(field string, count *int64) error {
	switch {
	case count == nil:
		return nil
	case *count < 0:
		return InvalidField(field, "must not be negative")
	case *count > MaxCount:
		return InvalidField(field, "must be below 2^53")
	}
	return nil
}

// ParseHTTPURL reports false unless the text is an http or https URL with a host.
func ParseHTTPURL(text string) (*url.URL, bool) {
	target, err := url.Parse(text)
	return target, err == nil && target.Hostname() != "" && (target.Scheme == "http" || target.Scheme == "https")
}
