package forwarded

import (
	"net/url"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"
)

var stillEncoded = regexp.MustCompile(`%([[:xdigit:]]{2}|[uU][[:xdigit:]]{4})`)

// decodePath returns "" for a path that servers split into segments in different ways.
func decodePath(raw string) string {
	if !strings.HasPrefix(raw, "/") {
		return ""
	}
	for segment := range strings.SplitSeq(raw[1:], "/") {
		text, err := url.PathUnescape(segment)
		switch {
		case err != nil, !utf8.ValidString(text), strings.ContainsFunc(text, unicode.IsControl):
			return ""
		case strings.ContainsAny(text, `/\;?#`): // Each ends a segment, or the path, for some server.
			return ""
		case strings.Contains(text, "%") && stillEncoded.MatchString(text): // Some decode twice.
			return ""
		case text != segment && isDots(strings.TrimSpace(text)): // Some resolve dots before decoding.
			return ""
		case text == ".." && strings.Contains(raw, "//"): // Some step back over an empty segment.
			return ""
		}
	}
	decoded, _ := url.PathUnescape(raw) // Every segment has decoded.
	return decoded
}

func isDots(segment string) bool { return segment == "." || segment == ".." }
