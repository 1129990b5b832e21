package manual_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig/docs"
)

func TestEveryLinkInTheManualLeadsSomewhere(t *testing.T) {
	links, headings := regexp.MustCompile(`\]\(([^):]*?)(?:#([^)]+))?\)`), regexp.MustCompile(`(?m)^#+ (.+)$`)
	read := func(path string) string {
		text, err := os.ReadFile(path)
		require.NoError(t, err)
		return string(text)
	}
	anchors := func(page string) (all []string) {
		for _, heading := range headings.FindAllStringSubmatch(read(page), -1) {
			all = append(all, strings.ReplaceAll(regexp.MustCompile(`[^\w -]`).ReplaceAllString(strings.ToLower(heading[1]), ""), " ", "-"))
		}
		return all
	}
	readme := filepath.Join(docs.Root(t), "README.md")
	pages, err := filepath.Glob(filepath.Join(docs.Root(t), "docs", "*", "*.md"))
	require.NoError(t, err)
	require.NotEmpty(t, pages)
	contributing, changelog := filepath.Join(docs.Root(t), "CONTRIBUTING.md"), filepath.Join(docs.Root(t), "CHANGELOG.md")
	for _, page := range append(pages, readme, contributing, changelog) {
		for _, link := range links.FindAllStringSubmatch(read(page), -1) {
			target := page
			if link[1] != "" {
				target = filepath.Join(filepath.Dir(page), link[1])
			}
			if _, err := os.Stat(target); assert.NoError(t, err, page) && link[2] != "" {
				assert.Contains(t, anchors(target), link[2], "%s links to %s", page, link[0])
			}
		}
	}
}
