package manual_test

import (
	"strings"

	"keyledger/internal/testrig/docs"
)

// exception is an example that is not run, or that shows a refusal. Every other one is run, and must meet no error.
type exception struct {
	// has is a part of the example that no other on its page has.
	page, has string
	because   string

	notRun bool
	// savedAs is the file that the reader is told to save it in, for a later example to run.
	savedAs string
	// refusals are the statuses of the error replies that it must get, in order. A rejected record comes with 200.
	refusals []int
	// fails means that it must exit with an error. Its output then includes standard error.
	fails bool
}

func (e exception) covers(page string, example docs.Example) bool {
	return page == e.page && strings.Contains(example.Code, e.has)
}

const guides, reference, operations = "docs/guides/", "docs/reference/", "docs/operations/"

// forOtherSetUps are the pages whose examples install software, start other servers or run benchmarks.
var forOtherSetUps = []string{
	operations + "install.md", operations + "configuration.md", operations + "eventstoredb.md", operations + "running.md",
	operations + "performance.md",
}

var exceptions = []exception{
	{page: "README.md", has: "scripts/test", notRun: true, because: "it needs the source, and runs this test; the built binary is served instead"},
	{page: "README.md", has: "keyledger demo", notRun: true, because: "it needs the source; the guide to closing a month runs the demo"},
	{page: "README.md", has: "go install", notRun: true, because: "it needs the source; the built binary is on the path"},

	{page: guides + "quotas.md", has: "for call in", refusals: []int{429}, because: "it uses up a quota"},
	{page: guides + "quotas.md", has: "-w 'no key:", refusals: []int{401}, because: "it shows that a key is needed"},
	{page: guides + "quotas.md", has: "for path in", refusals: []int{402, 403}, because: "it uses up credit, and calls an unknown path"},
	{page: guides + "audit-a-ledger.md", has: "edited.jsonl", fails: true, because: "it shows an edit being found"},
	{page: guides + "audit-a-ledger.md", has: "cut.jsonl", fails: true, because: "it shows a removal being found"},

	{page: reference + "analysts.md", has: "psql ", notRun: true, because: "it needs PostgreSQL; tests/analysts runs the script"},
	{page: reference + "architecture.md", has: "──►", notRun: true, because: "it is a diagram"},
	{page: reference + "auditing.md", has: "sys.argv", savedAs: "verify.py", because: "it is a program"},
	{page: reference + "console.md", has: "keyledger demo", notRun: true, because: "it is a second server; the guide to closing a month runs it"},
	{page: reference + "gateways.md", has: "for uri in", refusals: []int{402, 403}, because: "it uses up credit, and calls an unknown path"},
	{page: reference + "gateways.md", has: "/etc/nginx", notRun: true, because: "it changes the machine's nginx; tests/gateway runs those files"},
	{page: reference + "gateways.md", has: "caddy run", notRun: true, because: "it needs the source; tests/gateway runs that file"},
	{page: reference + "pricing.md", has: "prices import", notRun: true, because: "it needs a downloaded list; tests/usageimport imports some"},
	{page: reference + "usage-import.md", has: "~/.claude", notRun: true, because: "it needs Claude Code's logs; tests/usageimport runs it on some"},
	{page: reference + "usage-import.md", has: "--replace", refusals: []int{200}, because: "a row is replaced once the server has rejected it"},
	{page: reference + "usage-import.md", has: "reused_tokens\\n", fails: true, because: "it shows the import stopping to ask"},
	{page: reference + "webhooks.md", has: "serve_forever", savedAs: "receiver.py", because: "it is a program"},

	{page: operations + "backup.md", has: "docker compose cp", notRun: true, because: "it needs Docker"},
	{page: operations + "backup.md", has: "docker compose run", notRun: true, because: "it needs Docker"},
	{page: operations + "packing.md", has: "sqlite3 ", notRun: true, because: "it needs the server stopped"},
	{page: operations + "packing.md", has: "psql ", notRun: true, because: "it needs PostgreSQL"},
	{page: operations + "erasure.md", has: "VACUUM", notRun: true, because: "it needs the server stopped; tests/erasure runs it"},
}
