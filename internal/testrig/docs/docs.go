// Package docs lets a test run the examples of a documentation page, so that the page cannot drift from
// the product.
package docs

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// Block returns the first fenced block in a language under a heading. The page is named from the root of
// the project ("docs/reference/api.md"), and the heading as it is written ("## Keys").
func Block(t testing.TB, page, heading, language string) string {
	t.Helper()
	return Blocks(t, page, heading, language)[0]
}

// Blocks returns every fenced block in a language under a heading and its subheadings. It fails the
// test if there is none.
func Blocks(t testing.TB, page, heading, language string) []string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(Root(t), page))
	require.NoError(t, err)
	found := blocks(string(text), heading, language)
	require.NotEmpty(t, found, "%s has no %s block under %q", page, language, heading)
	return found
}

// Root returns the folder that holds go.mod.
func Root(t testing.TB) string {
	t.Helper()
	folder, err := os.Getwd()
	require.NoError(t, err)
	for {
		if _, err := os.Stat(filepath.Join(folder, "go.mod")); err == nil {
			return folder
		}
		require.NotEqual(t, folder, filepath.Dir(folder), "the test does not run inside the project")
		folder = filepath.Dir(folder)
	}
}

func blocks(page, heading, language string) []string {
	var found []string
	var code strings.Builder
	var inSection, fenced, wanted bool
	for line := range strings.Lines(page) {
		trimmed := strings.TrimRight(line, " \r\n")
		fenceLanguage, isFence := strings.CutPrefix(trimmed, "```")
		switch {
		case isFence && !fenced:
			fenced, wanted = true, inSection && fenceLanguage == language
			code.Reset()
		case isFence && fenceLanguage == "":
			if fenced = false; wanted {
				found = append(found, code.String())
			}
		case fenced: // A comment in a script looks like a heading.
			code.WriteString(line)
		case trimmed == heading:
			inSection = true
		case depth(trimmed) > 0 && depth(trimmed) <= depth(heading):
			inSection = false
		}
	}
	return found
}

// depth is the level of a heading, and 0 for any other line.
func depth(line string) int {
	marks, _, _ := strings.Cut(line, " ")
	if strings.Trim(marks, "#") != "" {
		return 0
	}
	return len(marks)
}
