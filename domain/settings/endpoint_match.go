package settings

import (
	"path"
	"strings"
	"unicode"
)

// Match returns the endpoint with the longest path that covers a decoded path, once that is cleaned.
// There is none if an upstream that does not clean paths would take it for another endpoint's. While
// no endpoint has a path, everything matches one that asks for nothing.
func (c Endpoints) Match(decoded string) (Endpoint, bool) {
	if len(c.byPath) == 0 || !strings.HasPrefix(decoded, "/") {
		return Endpoint{}, len(c.byPath) == 0
	}
	cleaned := path.Clean(decoded)
	id := c.covering(cleaned)
	if cleaned != decoded && c.covering(decoded) != id {
		return Endpoint{}, false
	}
	return c.Get(id)
}

// covering returns the id of the endpoint with the longest path that covers this one. It is empty if
// a longer one differs only in a way that many upstreams ignore: /ADMIN must not pass as part of /.
func (c Endpoints) covering(prefix string) string {
	for prefix = firstSegments(prefix, c.depth); prefix != ""; prefix = prefix[:strings.LastIndexByte(prefix, '/')] {
		if id, ok := c.byPath[prefix]; ok {
			return id
		} else if c.loosePaths[loosely(prefix)] {
			return ""
		}
	}
	return c.byPath["/"]
}

func firstSegments(whole string, count int) string {
	for i := range len(whole) {
		if whole[i] == '/' {
			if count--; count < 0 {
				return whole[:i]
			}
		}
	}
	return whole
}

// loosely drops letter case, and the dots and spaces at a path's end.
func loosely(path string) string {
	return strings.Map(func(r rune) rune { return unicode.ToLower(unicode.ToUpper(r)) }, strings.TrimRight(path, ". "))
}
