package approval_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/app/node"
	"keyledger/internal/testrig"
	"keyledger/internal/testrig/server"
)

func TestBadInputIsNamedAndChangesNothing(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	good := anyRoute(apply(t, s, nil).key)
	before := s.Events(t, "")
	for _, c := range []struct {
		route, field string
		values       []any
	}{
		{"request", "name", []any{nil, " ", 7, "a\x00b", "two\nlines", strings.Repeat("n", 129)}},
		{"request", "email", []any{nil, "", "nobody", "Dev <dev@example.com>", "a@example.com, b@example.com"}},
		{"request", "restrictions", []any{-1, 1.5, "all", 1 << 53}},
		{"approve", "apiKey", []any{nil, ""}},
		{"approve", "permission", []any{nil, -1, 1 << 53}},
		{"approve", "status", []any{nil, 2, -99}},
		{"info", "apiKey", []any{nil, 7}},
		{"re-gen-sec", "apiKey", []any{nil}},
		{"disable", "apiKey", []any{nil}},
		{"enable", "apiKey", []any{nil}},
		{"list", "start", []any{nil, -1, "today", 1784116800000}},
		{"list", "end", []any{nil, -1}},
		{"list", "page", []any{-1, 1 << 62}},
		{"list", "limit", []any{-1, 1001}},
		{"list", "status", []any{2}},
	} {
		for _, value := range c.values {
			fails(t, post(t, s, c.route, server.Admin, good.With(JSON{c.field: value})), 400, c.field+" ")
		}
	}
	for _, route := range routes {
		fails(t, post(t, s, route, server.Admin, "{"), 400, "not valid JSON")
	}
	fails(t, post(t, s, "request", server.Admin, strings.Repeat(" ", 1<<20+1)), 413, "at most 1 MiB")
	require.Equal(t, before, s.Events(t, ""))
}

func TestAReadThatCannotCatchUpIs503(t *testing.T) {
	testrig.Long(t)
	t.Parallel()
	writer := server.Start(t, server.SQLite(t), func(c *node.Config) { c.Role = node.Write })
	reader := writer.Another(t, func(c *node.Config) { c.Role = node.Read })
	fails(t, post(t, reader, "info", server.Admin, apply(t, writer, nil).target()), 503, "try again")
}
