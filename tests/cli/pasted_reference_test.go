package cli_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	"keyledger/internal/testrig"
	"keyledger/internal/testrig/docs"
	"keyledger/internal/testrig/server"
)

func TestThePartnerAndOperationsExamplesWorkPastedInOrderOnADefaultServer(t *testing.T) {
	for _, program := range []string{"curl", "jq", "openssl", "python3", "sqlite3"} {
		testrig.Program(t, program)
	}
	folder := t.TempDir()
	env := []string{"FOLDER=" + folder, "KEYLEDGER_URL=" + serveIn(t, folder).URL, "BINARY=" + server.Command(t).Path}
	const reader = `cd "$FOLDER"; set -a; source keyledger-data/secrets.env; set +a; keyledger() { "$BINARY" "$@"; }` + "\n"
	account := docs.Run(t, "bash", reader+`admin="Authorization: Bearer $KEYLEDGER_ADMIN_TOKEN"
		account=$(curl -fsS -H "$admin" "$KEYLEDGER_URL/v1/accounts" -d '{"name": "Mine"}' | jq -r .id)
		key=$(curl -fsS -H "$admin" "$KEYLEDGER_URL/v1/accounts/$account/keys" -d '{"name": "Mine"}' | jq -r .id)
		curl -fsS -H "$admin" "$KEYLEDGER_URL/v1/usage" -o /dev/null -d '{"records": [{"id": "1", "keyId": "'$key'", "model": "mine", "cost": "2"}]}'
		printf %s "$account"`, env...)

	// The blocks of one step share a shell, as they do for a reader.
	for _, step := range []struct {
		page, heading, language string
		blocks                  int
		prints                  string
	}{
		{"reference/partner-api", "## Example", "python", 1, "Demo app has spent $0 of $25.5"},
		{"reference/partner-api", "## Example", "bash", 1, `"period":"last_30_days"`},
		{"reference/partner-apis", "## What they have in common", "bash", 1, `"kind":"partner"`},
		{"reference/approval-api", "## Example", "python", 1, `"permission": 5`},
		{"reference/user-keys-api", "## Example", "bash", 1, "/healthz"},
		{"reference/user-keys-api", "## Example", "python", 1, "ok"},
		{"reference/user-keys-api", "## Resetting a password", "bash", 1, `"name":"forgetful"`},
		{"reference/distributor-api", "## Example", "python", 1, "VALID\n"},
		{"operations/clocks", "## Correct the accounts", "bash", 1, "Streams ahead of it: 0"},
		{"operations/backup", "# Backups and the master key", "bash", 1, "Restored "},
		{"operations/erasure", "# Erasure", "bash", 2, `"status":"erased"`},
		{"reference/events", "# Events", "bash", 1, `"type":"AccountOpened"`},
		{"reference/analysts", "### SQLite", "bash", 1, "|mine|1|2"},
	} {
		script := reader
		for _, block := range docs.Blocks(t, "docs/"+step.page+".md", step.heading, step.language)[:step.blocks] {
			if step.language == "python" {
				block = fmt.Sprintf("python3 <<'END'\n%sEND\n", block)
			}
			script += block
		}
		assert.Contains(t, docs.Run(t, "bash", script, append(env, "ACCOUNT="+account)...), step.prints, "%s, %s", step.page, step.heading)
	}
}
