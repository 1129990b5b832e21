package usagefile_test

import (
	"strings"
	"testing"

	"github.com/go-json-experiment/json"
	"github.com/stretchr/testify/require"

	"keyledger/internal/formats/usagefile"
)

// Each request in the fixture is what the first release's binary sent for that file.
func TestWhatTheFirstReleaseImportedKeepsItsIdsAndContent(t *testing.T) {
	var imports []struct {
		Name    string   `json:"name"`
		File    string   `json:"file"`
		Columns []string `json:"columns"`
		Misread bool     `json:"misread"`
		Request string   `json:"request"`
	}
	require.NoError(t, json.Unmarshal([]byte(fixture("first-release")), &imports))
	require.NotEmpty(t, imports)
	for _, old := range imports {
		t.Run(old.Name, func(t *testing.T) {
			request := func(options Options) string {
				return `{"records":[` + strings.Join(sent(t, old.File, options), ",") + `]}`
			}
			options := Options{KeyID: "k", Model: "m", Columns: old.Columns}
			if old.Misread {
				_, answered := likeliest(t, old.File, options)
				for _, id := range ids(t, old.File, answered) {
					require.NotContains(t, old.Request, id)
				}
			} else {
				require.Equal(t, old.Request, request(options))
			}
			options.Layout, options.Unquestioned = usagefile.NoLayout, true
			require.Equal(t, old.Request, request(options), "so it can be voided")
		})
	}
}

func TestAPrefixGoesBeforeEveryKindOfId(t *testing.T) {
	for _, content := range []string{"inputTokens\n1\n", "id,inputTokens\na,1\n", fixture("openrouter"), fixture("ccusage")} {
		require.Equal(t, "v2-"+ids(t, content, filled)[0], ids(t, content, Options{KeyID: "k", Model: "m", IDPrefix: "v2-"})[0])
	}
}
