package settings

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/domain"
)

// catalogueOf names each endpoint by its path.
func catalogueOf(t *testing.T, paths ...string) (c Endpoints) {
	for _, path := range paths {
		events, err := c.Set(Endpoint{ID: path, Path: path})
		require.NoError(t, err)
		c = c.Evolve(events)
	}
	return c
}

func TestTheLongestPathOfWholeSegmentsMatches(t *testing.T) {
	c := catalogueOf(t, "/", "/a", "/a/b", "/Mixed", "/mixed", "/keys")
	for path, want := range map[string]string{
		"/": "/", "/ab": "/", "/a": "/a", "/a/": "/a", "/a/bc": "/a", "/a/b/C/d": "/a/b", "/Mixed/x": "/Mixed", "/mixed": "/mixed",
		"/a/./x": "/a", "/a//x": "/a", "/a/x/../y": "/a", strings.Repeat("/a", 30_000): "/a",
	} {
		endpoint, matched := c.Match(path)
		require.True(t, matched, path)
		require.Equal(t, want, endpoint.ID, path)
	}
}

func TestAPathThatCouldBeAnotherEndpointsMatchesNone(t *testing.T) {
	c := catalogueOf(t, "/", "/a", "/a/b", "/keys")
	for _, path := range []string{"", "a", "/a/../x", "/x/../a", "//a", "/a//b", "/a/./b", "/A", "/a/B/c", "/a/b.", "/a/b ", "/\u212aey\u017f"} {
		_, matched := c.Match(path)
		require.False(t, matched, path)
	}
}

func TestAnUnlistedPathMatchesOnlyWhileNoEndpointHasOne(t *testing.T) {
	c := catalogueOf(t, "/a")
	_, matched := c.Match("/b")
	require.False(t, matched)
	_, matched = c.Evolve([]domain.Event{&EndpointSet{Endpoint{ID: "/a", Credits: 1}}}).Match("/b")
	require.True(t, matched)
}

func TestABadEndpointIsRefusedByField(t *testing.T) {
	for field, endpoints := range map[string][]Endpoint{
		"path":            {{Path: "a"}, {Path: "/a//b"}, {Path: "/a/.."}, {Path: "/a?b"}, {Path: "/a%20b"}, {Path: "/taken/"}},
		"credits":         {{Credits: -1}},
		"upstream.method": {{Upstream: &Upstream{"TRACE", "http://example.com"}}},
		"upstream.url":    {{Upstream: &Upstream{URL: "ftp://example.com"}}, {Upstream: &Upstream{URL: "http://user:secret@example.com"}}},
	} {
		for _, endpoint := range endpoints {
			endpoint.ID = "new"
			_, err := catalogueOf(t, "/taken").Set(endpoint)
			require.ErrorContains(t, err, field+" ", "%+v", endpoint)
		}
	}
}
