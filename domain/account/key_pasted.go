package account

import (
	"slices"
	"strings"
	"unicode"
)

// The prefixes of the bearer keys that Keyledger makes: the usual one, and the partner API's.
const (
	BearerPrefix        = "kl_"
	PartnerBearerPrefix = "cr_"
)

// LooksIssued reports whether a bearer key begins as those that Keyledger makes do.
func LooksIssued(key string) bool {
	return strings.HasPrefix(key, BearerPrefix) || strings.HasPrefix(key, PartnerBearerPrefix)
}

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
	// For a key that Keyledger made, the bare spelling comes first, since each failed look-up reads the log.
	if LooksIssued(bare) {
		slices.Reverse(spellings)
	}
	return spellings
}

// isBlank also takes the byte order mark of a file, and the zero-width space of a web page.
func isBlank(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' }
