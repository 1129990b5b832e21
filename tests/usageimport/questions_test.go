package usageimport_test

import (
	"regexp"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig/docs"
	"keyledger/internal/testrig/server"
)

func TestQuestionsStopAnImportAndThePrintedCommandAnswersThem(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	key := s.Key(t, nil, nil)
	const content = "\"Usage\ndate\",input_tokens,it's `exit 7` cached tokens,cost,currency\n2025-03-14,1000,800,9,EUR\n"
	asked := importUsage(t, s.URL, key, content, "--token", server.Admin, "--column", "cost=cost")
	require.Equal(t, 1, asked.Code)
	require.Contains(t, asked.Stderr, "there are 4 questions about its columns; nothing was sent")
	require.NotContains(t, asked.Stderr, server.Admin)
	require.Equal(t, "0", billed(t, s, key))

	command := regexp.MustCompile(`(?m)^  keyledger .*$`).FindString(asked.Stderr)
	output := docs.Run(t, "bash", "keyledger() { \"$BINARY\" \"$@\"; }\n"+command, "BINARY="+server.Command(t).Path, "KEYLEDGER_TOKEN="+server.Gateway)
	printed(t, output).Has(t, JSON{"recorded": 1, "cost": "0.00084"})
	s.Get(t, "/v1/keys/"+key.Text("id")+"/usage").List("items")[0].Has(t, JSON{"day": "2025-03-14", "inputTokens": 200, "cacheReadTokens": 800})
}

func TestADryRunSaysHowEachColumnWasRead(t *testing.T) {
	result := server.Run(t, server.Command(t, "usage", "import", write(t, openAIUsage(4, 1000)), "--key-id", "k", "--dry-run"))
	printed(t, result.Succeeds(t)).Has(t, JSON{"records": 2, "requests": 44, "inputTokens": 501_000, "cacheReadTokens": 100_000})
	for _, line := range []string{"note: read as OpenAI's usage export", `column "num_model_requests": requests`, "note: passed over rows with no usage: 1"} {
		require.Contains(t, result.Stderr, line)
	}
}
