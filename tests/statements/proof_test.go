package statements_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig"
	"keyledger/internal/testrig/server"
)

// closedJuly returns a customer whose July is final, and that month's statement from before its last event.
func closedJuly(t *testing.T) (c *customer, early JSON) {
	c = newCustomer(t, server.Start(t, server.SQLite(t)))
	c.admit(2)
	c.use(nil)
	early = c.statement("2026-07")
	c.use(JSON{"model": "house", "at": "2026-06-30T00:00:00Z"})
	c.Clock.Set(august.Add(time.Hour))
	c.use(nil)
	return c, early
}

func TestAnyFigureThatWasChangedIsNamed(t *testing.T) {
	c, early := closedJuly(t)
	july, export, changed := c.statement("2026-07"), c.export(), 0
	for _, part := range slices.Concat([]JSON{july, july.Object("credit"), july.Object("funds")}, july.List("lines"), july.List("keys")) {
		for field, right := range part {
			if json.Valid([]byte(part.Text(field))) && field != "final" {
				part[field], changed = "77", changed+1
				findings := replay(t, export, july).Findings
				require.Len(t, findings, 1, field)
				require.Contains(t, findings[0].String(), field+": it is 77, and the history makes it ")
				part[field] = right
			}
		}
	}
	require.Equal(t, 4+5+4+2*8+2, changed)

	lines, proof := july.List("lines"), july.Object("proof")
	for problem, forged := range map[string]JSON{
		"].requests: it is 0":         july.With(JSON{"lines": lines[1:]}),
		"].cost: it is 3":             july.With(JSON{"lines": append(lines, lines[0])}),
		"must be null if":             july.With(JSON{"funds": nil}),
		"not the length and hash":     july.With(JSON{"proof": proof.With(JSON{"hash": early.Object("proof")["hash"]})}),
		"up to the end of 2026-07":    july.With(JSON{"proof": c.statement("2026-08")["proof"]}),
		"final, and leaves out":       early.With(JSON{"final": true}),
		"take the export after":       july.With(JSON{"proof": proof.With(JSON{"length": 99})}),
		"no sound event of the accou": newCustomer(t, c.Server).statement("2026-08"),
	} {
		report := replay(t, export, forged)
		require.False(t, report.OK, problem)
		require.Contains(t, report.String(), problem)
	}
}

func TestTheCommandsSayWhatIsWrong(t *testing.T) {
	testrig.Long(t)
	c, _ := closedJuly(t)
	other := newCustomer(t, c.Server)
	require.NotContains(t, c.export(), other.id)
	saved := func(text string) string {
		path := filepath.Join(t.TempDir(), "file")
		require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
		return path
	}
	fetched := func(path string) string { return c.Admin(t, "GET", path, nil).Text }
	export, statement := saved(c.export()), fetched(c.path("2026-07"))
	verify := func(text string) []string { return []string{"verify", "--file", export, "--statement", saved(text)} }
	c.run(append([]string{"audit"}, verify("\ufeff"+statement+"\r\n")...)...).Succeeds(t)
	for problem, args := range map[string][]string{
		"cost: it is 1.49, and the history makes it 1.5": verify(strings.Replace(statement, `"1.5"`, `"1.49"`, 1)),
		"it is not the JSON of":                          verify(fetched(c.path("2026-07?format=csv"))),
		"needs a month and a proof":                      verify(fetched("/v1/statements/2026-07")),
		"not of the stream of its accountId":             verify(strings.Replace(statement, c.id, other.id, 1)),
		"--statement needs":                              {"verify", "--statement", saved(statement)},
		"not an account's id":                            {"export", "--account", ""},
		"no such account":                                {"export", "--account", "acct_000000000000000"},
	} {
		result := c.run(append([]string{"audit"}, args...)...)
		require.Equal(t, 1, result.Code, problem)
		require.Contains(t, result.Stderr, problem)
	}
}

func TestAClosedMonthAsSpreadsheets(t *testing.T) {
	c, _ := closedJuly(t)
	download := func(path string) string {
		reply := c.Admin(t, "GET", path, nil)
		require.Equal(t, 200, reply.Status, reply.Text)
		return reply.Text
	}
	require.Contains(t, download("/v1/statements/2026-07?format=csv"), c.id+",Zoë 店,c-1,1,1.5,1,7,8.5,1,2026-07,true")
	require.Contains(t, download(c.path("2026-07")+"?format=csv"), ",app,house,2026-06,1,")
	require.Contains(t, download("/v1/accounts/"+c.id+"/usage?from=2026-07-01&to=2026-07-31&format=csv"), ",1.5,0,"+c.key.Text("id")+",1\r\n")
}
