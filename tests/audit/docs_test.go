package audit_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/store/history"
	"keyledger/internal/testrig"
	"keyledger/internal/testrig/docs"
	"keyledger/internal/testrig/server"
)

const page = "docs/reference/auditing.md"

func TestTheDocumentedVerifierAgreesWithOurs(t *testing.T) {
	t.Parallel()
	s := server.Start(t, server.SQLite(t))
	populate(t, s)
	checkpoint := saved(t, run(t, s.Storage, "audit", "checkpoint").Succeeds(t))
	earlier := run(t, s.Storage, "audit", "export").Succeeds(t)
	s.Account(t, nil)
	export, ours := run(t, s.Storage, "audit", "export").Succeeds(t), report(t, run(t, s.Storage, "audit", "verify", "--json"))

	script := saved(t, docs.Block(t, page, "## Writing your own verifier", "python"))
	python := func(export string) server.Result {
		return server.Run(t, exec.CommandContext(t.Context(), testrig.Program(t, "python3"), script, saved(t, export), checkpoint))
	}
	require.Equal(t, "digest "+ours.Text("digest")+"\nbalance "+ours.Object("credit").Text("balance")+"\nfunds 3.25\n", python(export).Succeeds(t))
	fails(t, python(strings.Replace(export, "918273", "918274", 1)), "revision 1")
	fails(t, python(earlier[:strings.LastIndex(earlier, `{"hash"`)]), "checkpoint")
}

func TestTheDocumentedLineOfAnExportVerifies(t *testing.T) {
	t.Parallel()
	line := docs.Block(t, page, "## The export", "json")
	require.Contains(t, keyless(t, "audit", "verify", "--file", saved(t, line)).Succeeds(t), "1 events")
}

func TestTheCatalogueHasEveryEventWithItsFields(t *testing.T) {
	t.Parallel()
	text, err := os.ReadFile(filepath.Join(docs.Root(t), "docs/reference/events.md"))
	require.NoError(t, err)
	for _, name := range history.EventTypes() {
		_, row, found := strings.Cut(string(text), "\n| `"+name+"` |")
		require.True(t, found, "docs/reference/events.md has no row for %s", name)
		row, _, _ = strings.Cut(row, "\n")
		for _, field := range reflect.VisibleFields(reflect.TypeOf(history.NewEvent(name)).Elem()) {
			if stored, _, _ := strings.Cut(field.Tag.Get("json"), ","); stored != "" {
				require.Contains(t, row, "`"+stored+"`", "the row for %s", name)
			}
		}
	}
}
