package docs

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// Example is one fenced block of a page.
type Example struct {
	// Line is that of the opening fence.
	Line           int
	Language, Code string
	// Output is what the page says that the example prints: a text or JSON block with no words between the two.
	Output string

	headings []string
}

// Examples returns all the fenced blocks of a page, in order.
func Examples(t testing.TB, page string) []Example {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(Root(t), page))
	require.NoError(t, err)
	return examples(string(text))
}

func examples(page string) []Example {
	var found []Example
	var open *Example
	var headings []string
	var afterBlock bool
	for i, line := range slices.Collect(strings.Lines(page)) {
		trimmed := strings.TrimSpace(line)
		language, isFence := strings.CutPrefix(trimmed, "```")
		switch {
		case isFence && open == nil:
			open = &Example{Line: i + 1, Language: language, headings: slices.Clone(headings)}
		case isFence && language == "":
			if afterBlock && (open.Language == "text" || open.Language == "json") {
				found[len(found)-1].Output = open.Code
			}
			found, open, afterBlock = append(found, *open), nil, true
		case open != nil: // A comment in a script looks like a heading.
			open.Code += line
		case depth(trimmed) > 0:
			headings = slices.DeleteFunc(headings, func(earlier string) bool { return depth(earlier) >= depth(trimmed) })
			headings, afterBlock = append(headings, trimmed), false
		case trimmed != "":
			afterBlock = false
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
