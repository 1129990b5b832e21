package domain

import (
	"slices"
	"strings"
	"unicode"
)

// KeySpellings returns what a bearer key that was sent may really be, in the order in which to look them
// up. People paste keys with space or "Bearer " around them. A merchant's key is free text, and may
// itself begin that way, so the text as it stands comes first.
func KeySpellings(sent string) []string {
	const scheme = "Bearer"
	trimmed := strings.TrimFunc(sent, isBlank)
	bare := trimmed
	if end := strings.IndexFunc(trimmed, isBlank); end == len(scheme) && strings.EqualFold(trimmed[:end], scheme) {
		bare = strings.TrimLeftFunc(trimmed[end:], isBlank)
	}
	spellings := slices.Compact([]string{sent, strings.TrimSpace(sent), trimmed, bare})
	// A key of our own making is spared the look-ups that would fail, each of which reads the log.
	if strings.HasPrefix(bare, "kl_") || strings.HasPrefix(bare, "cr_") {
		slices.Reverse(spellings)
	}
	return spellings
}

// isBlank also takes the byte order mark of a file, and the zero-width space of a web page.
func isBlank(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' }
