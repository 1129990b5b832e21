// Package docs lets a test run the examples of a documentation page, so that the page cannot drift from
// the product.
package docs

import (
	"os"
	"path/filepath"
	"slices"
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
	found := blocks(Examples(t, page), heading, language)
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

func blocks(all []Example, heading, language string) (found []string) {
	for _, example := range all {
		if example.Language == language && slices.Contains(example.headings, heading) {
			found = append(found, example.Code)
		}
	}
	return found
}
