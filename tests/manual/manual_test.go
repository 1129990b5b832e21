// Package manual_test follows the manual as a newcomer would: with the built binary, on the real clock, from an
// empty folder and with an empty home.
package manual_test

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig/docs"
)

func TestEachGuideRunsFromAnEmptyFolder(t *testing.T) {
	for _, page := range listed(t, guides) {
		t.Run(filepath.Base(page), func(t *testing.T) {
			t.Parallel()
			newReader(t).follow(page)
		})
	}
}

func TestTheExamplesWorkInTheOrderThatAReaderMeetsThem(t *testing.T) {
	t.Parallel()
	r := newReader(t)
	r.serve("keyledger serve")
	for _, page := range slices.Concat([]string{"README.md"}, listed(t, reference), listed(t, operations)) {
		if !slices.Contains(forOtherSetUps, page) {
			r.follow(page)
		}
	}
}

func TestNoPageIsLeftOut(t *testing.T) {
	known := slices.Concat(listed(t, guides), listed(t, reference), listed(t, operations))
	require.NoError(t, fs.WalkDir(os.DirFS(docs.Root(t)), "docs", func(page string, _ fs.DirEntry, err error) error {
		if strings.HasSuffix(page, ".md") {
			assert.Contains(t, known, page, "the README's index must list it, as a guide, reference or operations page")
		}
		return err
	}))
}

func TestEachExceptionIsForOneExample(t *testing.T) {
	for _, e := range exceptions {
		others := func(example docs.Example) bool { return !e.covers(e.page, example) }
		assert.Len(t, slices.DeleteFunc(docs.Examples(t, e.page), others), 1, "%s: %q", e.page, e.has)
		assert.NotEmpty(t, e.because, "%s: %q", e.page, e.has)
	}
}

// listed returns the pages of a folder, in the order of the README's index.
func listed(t *testing.T, folder string) (pages []string) {
	readme, err := os.ReadFile(filepath.Join(docs.Root(t), "README.md"))
	require.NoError(t, err)
	_, index, _ := strings.Cut(string(readme), "\n## Manual\n")
	for _, link := range regexp.MustCompile(`\((`+folder+`[^)#]+\.md)\)`).FindAllStringSubmatch(index, -1) {
		if !slices.Contains(pages, link[1]) {
			pages = append(pages, link[1])
		}
	}
	require.NotEmpty(t, pages, "the README's index has nothing in %s", folder)
	return pages
}
