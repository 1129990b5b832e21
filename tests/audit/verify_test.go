package audit_test

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/app/node"
	"keyledger/internal/testrig"
	"keyledger/internal/testrig/server"
)

func report(t *testing.T, result server.Result) (body JSON) {
	server.Reply{Text: result.Stdout}.Decode(t, &body)
	return body
}

func TestASoundLedgerVerifiesAndSoDoesItsExportWithNoKey(t *testing.T) {
	t.Parallel()
	server.Each(t, func(t *testing.T, s *server.Server) {
		populate(t, s)
		live := report(t, run(t, s.Storage, "audit", "verify", "--json")).Has(t, JSON{
			"ok": true, "findings": []JSON{}, "events": len(s.Events(t, "")), "accounts": 5, "admissions": 3, "cost": "1.05",
			"listCost": "0.8", "unpricedRequests": 1, "voidedRecords": 1, "funds": JSON{"added": "5", "withdrawn": "1", "charged": "0.75", "balance": "3.25"},
			"credit": JSON{"granted": 918326, "spent": 17, "refunded": 4, "balance": 918313},
		})
		rows := 0
		for _, table := range dump(t, database(t, s.Storage, "views.db")) {
			rows += len(table)
		}
		live.Object("readModels").Has(t, JSON{"tables": len(modelTables), "rows": rows, "eventsBehind": 0, "unfilled": 0})

		flags := server.Flags(s.Storage)
		checkpoint := saved(t, keyless(t, append([]string{"audit", "checkpoint"}, flags...)...).Succeeds(t))
		export := keyless(t, append([]string{"audit", "export"}, flags...)...).Succeeds(t)
		for _, absent := range []string{`Zo\u00eb`, "example.com", `"claim-`, `"datakey-`, `"keyring`} {
			require.NotContains(t, export, absent)
		}
		filed := report(t, keyless(t, "audit", "verify", "--json", "--file", saved(t, export), "--checkpoint", checkpoint))
		filed.Has(t, JSON{"ok": true, "digest": live["digest"], "credit": live["credit"]}).Object("checkpoint").Has(t, JSON{"digest": live["digest"]})

		s.Account(t, nil)
		fails(t, keyless(t, append([]string{"audit", "verify"}, flags...)...), "KEYLEDGER_MASTER_KEY", "--history-only")
		require.Contains(t, keyless(t, append([]string{"audit", "verify", "--history-only", "--checkpoint", checkpoint}, flags...)...).Succeeds(t), "\nOK\n")
	})
}

func TestTamperingWithTheStoredLogIsFoundAtItsEvent(t *testing.T) {
	t.Parallel()
	server.EachSQL(t, func(t *testing.T, s *server.Server) {
		stream := "account-" + populate(t, s).Text("id")
		s.Stop()
		checkpoint, log := saved(t, run(t, s.Storage, "audit", "checkpoint").Succeeds(t)), database(t, s.Storage, "events.db")
		execute(t, log, `CREATE TABLE original AS SELECT * FROM log_events`)
		where := " WHERE stream = '" + stream + "'"
		for name, c := range map[string]struct {
			script, finding string
			needsCheckpoint bool
		}{
			"edited":  {script: `UPDATE log_events SET data = replace(data, '918273', '918274')` + where, finding: "revision 1: the event does not match its hash"},
			"retyped": {script: `UPDATE log_events SET type = 'CreditDeducted'` + where + ` AND revision = 1`, finding: "revision 1: the envelope is that of another event"},
			"removed": {script: `DELETE FROM log_events` + where + ` AND revision = 3`, finding: "revision 3: revision 4 stands where 3 should"},
			"reordered": {script: `UPDATE log_events SET position = -position` + where + ` AND revision IN (4, 5);
				UPDATE log_events SET position = (SELECT position FROM original` + where + ` AND revision = 9 - log_events.revision) WHERE position < 0`,
				finding: "revision 4: revision 5 stands where 4 should"},
			"cut":  {`DELETE FROM log_events` + where + ` AND revision > 6`, "revision 7: the stream is cut short", true},
			"gone": {`DELETE FROM log_events` + where, "revision 0: the stream is gone", true},
		} {
			t.Run(name, func(t *testing.T) {
				execute(t, log, c.script)
				defer execute(t, log, `DELETE FROM log_events; INSERT INTO log_events SELECT * FROM original`)
				finding := "stream " + stream + ", " + c.finding
				if c.needsCheckpoint {
					fails(t, run(t, s.Storage, "audit", "verify", "--history-only", "--checkpoint", checkpoint), finding)
					finding = "no event accounts for it" // The read models still have what the log has lost.
				} else {
					fails(t, run(t, s.Storage, "rebuild"), stream)
				}
				fails(t, run(t, s.Storage, "audit", "verify"), finding)
			})
		}
		run(t, s.Storage, "audit", "verify", "--checkpoint", checkpoint).Succeeds(t)
	})
}

func TestARowThatWasEditedAddedOrRemovedIsNamedAndRebuilt(t *testing.T) {
	t.Parallel()
	testrig.Long(t)
	server.Each(t, func(t *testing.T, s *server.Server) {
		id := populate(t, s).Text("id")
		s.Stop()
		views := database(t, s.Storage, "views.db")
		incremental := dump(t, views)
		mend := func(t *testing.T, script string, findings ...string) (output string) {
			execute(t, views, script)
			result := run(t, s.Storage, "audit", "verify")
			fails(t, result, findings...)
			require.NotContains(t, result.Stdout, "Zoë")
			output = run(t, s.Storage, "rebuild").Succeeds(t)
			require.Equal(t, incremental, dump(t, views))
			run(t, s.Storage, "audit", "verify").Succeeds(t)
			return output
		}
		t.Run("rows", func(t *testing.T) {
			output := mend(t, fmt.Sprintf(`UPDATE credit_entries SET balance = balance + 1 WHERE account_id = '%[1]s' AND revision = 1;
				UPDATE meters SET cost = '0.300000000001' WHERE owner_id = '%[1]s' AND day = '2026-07-15';
				UPDATE accounts SET name = 'Another' WHERE id = '%[1]s';
				UPDATE accounts SET email = 'back@example.com' WHERE status = 'erased';
				UPDATE levels SET permissions = NULL;
				INSERT INTO meters VALUES ('A', '2026-07-15', 1, '0'), ('zzz', '2026-07-15', 1, '0');
				DELETE FROM orders WHERE number = 1`, id),
				"table credit_entries, row account_id="+id+" revision=1: balance is 918274, and the log makes it 918273",
				"table meters, row owner_id="+id+" day=2026-07-15: cost is 0.300000000001, and the log makes it 0.3",
				"table accounts, row id="+id+": name is not", "email is not", "name=gold: permissions is not",
				"owner_id=A day=2026-07-15: no event accounts for it", "owner_id=zzz", "table orders, row number=1: it is missing", "(and 7 more)")
			require.Contains(t, output, "rows corrected: 8")
		})
		t.Run("every table", func(t *testing.T) {
			var script string
			var findings []string
			for _, table := range modelTables {
				script, findings = script+"DELETE FROM "+table+";", append(findings, "table "+table+", row ")
			}
			mend(t, script, findings...)
		})
		for script, finding := range map[string]string{
			`UPDATE checkpoint SET hash = 'x'`:                                                           "table checkpoint",
			`UPDATE checkpoint SET position = 9999999999`:                                                "table checkpoint",
			`UPDATE checkpoint SET position = event_position - 1`:                                        "table checkpoint",
			`DELETE FROM checkpoint`:                                                                     "table checkpoint",
			`INSERT INTO checkpoint SELECT * FROM checkpoint`:                                            "table checkpoint",
			`UPDATE checkpoint SET position = 0, event_position = 0, stream = '', length = 0, hash = ''`: "no event accounts for it",
			`DROP TABLE holds`:                      "table holds: it is missing",
			`DROP TABLE checkpoint`:                 "table checkpoint: it is missing",
			`ALTER TABLE keys DROP COLUMN bound_to`: "table keys: it is missing, or has lost a column",
		} {
			t.Run(script[:min(len(script), 40)], func(t *testing.T) { mend(t, script, finding) })
		}
		s.Another(t).Get(t, "/v1/accounts/"+id).Has(t, JSON{"credit": 918270})
	})
}

func TestReadModelsAreComparedWhereTheyStandThoughANameHasSinceBeenErased(t *testing.T) {
	t.Parallel()
	server.Each(t, func(t *testing.T, s *server.Server) {
		id := populate(t, s).Text("id")
		s = s.Restart(t, func(c *node.Config) { c.Role = node.Write })
		s.Admin(t, http.MethodPost, "/v1/accounts/"+id+"/credit", JSON{"amount": 5}).Expect(t, http.StatusOK)
		s.Admin(t, http.MethodPost, "/v1/accounts/"+id+"/erase", nil).Expect(t, http.StatusOK)
		report(t, run(t, s.Storage, "audit", "verify", "--json")).Has(t, JSON{"ok": true}).Object("readModels").Has(t, JSON{"eventsBehind": 2})

		views := database(t, s.Storage, "views.db")
		execute(t, views, `UPDATE accounts SET created_at = 1 WHERE id = '`+id+`'`)
		fails(t, run(t, s.Storage, "audit", "verify"), "created_at is 1")
		run(t, s.Storage, "rebuild").Succeeds(t)
		require.NotContains(t, fmt.Sprint(dump(t, views)), "Zoë")
		report(t, run(t, s.Storage, "audit", "verify", "--json")).Has(t, JSON{"ok": true}).Object("readModels").Has(t, JSON{"eventsBehind": 0})
	})
}

func TestTablesThatAreStillBeingFilledAreCountedAndNotCompared(t *testing.T) {
	t.Parallel()
	s := server.Start(t, server.SQLite(t))
	populate(t, s)
	s.Stop()
	execute(t, database(t, s.Storage, "views.db"), `DELETE FROM statement_usage; DELETE FROM model_progress WHERE model = 'statement_months'`)
	require.Contains(t, run(t, s.Storage, "audit", "verify").Succeeds(t), "3 more tables are still being filled")
}

func TestNothingPassesForAHistoryThatIsNotOne(t *testing.T) {
	t.Parallel()
	s := server.Start(t, server.SQLite(t))
	missing := filepath.Join(t.TempDir(), "missing")
	fails(t, keyless(t, "audit", "verify", "--file", saved(t, "")), "no events")
	fails(t, keyless(t, "audit", "verify", "--file", saved(t, "a,b\n1,2\n")), "line 1")
	fails(t, keyless(t, "audit", "verify", "--file", missing), "--file")
	fails(t, keyless(t, "audit", "verify", "--file", t.TempDir()), "directory")
	fails(t, run(t, s.Storage, "audit", "verify", "--checkpoint", saved(t, "")), "--checkpoint")
	for _, command := range [][]string{{"audit", "verify"}, {"audit", "export"}, {"audit", "checkpoint"}, {"rebuild"}} {
		fails(t, run(t, node.Storage{Data: missing}, command...), "there is no ledger")
	}
	require.NoDirExists(t, missing)
}

func TestAnExportGoesToANewFileAndComesFromAPipe(t *testing.T) {
	t.Parallel()
	s := server.Start(t, server.SQLite(t))
	s.Account(t, nil)
	path := filepath.Join(t.TempDir(), "export.jsonl")
	require.Empty(t, run(t, s.Storage, "audit", "export", "--output", path).Succeeds(t))
	fails(t, run(t, s.Storage, "audit", "checkpoint", "--output", path), "exists")
	export, err := os.ReadFile(path)
	require.NoError(t, err)
	command := server.Command(t, "audit", "verify", "--file", "-")
	command.Stdin = strings.NewReader(string(export))
	require.Contains(t, server.Run(t, command).Succeeds(t), fmt.Sprint(len(s.Events(t, "")), " events"))
}
