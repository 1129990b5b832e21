package console

import (
	"io/fs"
	"log/slog"
	"maps"
	"net/http"
	"net/http/httptest"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/go-json-experiment/json"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/internal/store/history"
	"keyledger/internal/web/dialect/native"
	"keyledger/internal/web/httpio"
)

// files returns the text of each page and embedded file, by its path below /console.
func files(t *testing.T) map[string]string {
	all := map[string]string{}
	for name, html := range pages {
		all[name] = string(html)
	}
	require.NoError(t, fs.WalkDir(static, "static", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		text, err := static.ReadFile(name)
		all[strings.TrimPrefix(name, "static")] = string(text)
		return err
	}))
	return all
}

func stringsIn(t *testing.T, language string) (table map[string]string) {
	require.NoError(t, json.Unmarshal([]byte(files(t)["/strings/"+language+".json"]), &table))
	return table
}

func TestEveryFileIsServedUnderThePolicy(t *testing.T) {
	router := httpio.NewRouter(Routes(), native.Fail, slog.New(slog.DiscardHandler), nil)
	get := func(path, etag string) *httptest.ResponseRecorder {
		request, reply := httptest.NewRequestWithContext(t.Context(), http.MethodGet, path, nil), httptest.NewRecorder()
		request.Header.Set("If-None-Match", etag)
		router.ServeHTTP(reply, request)
		return reply
	}
	served := files(t)
	served[""], served["/"] = served["/index.html"], served["/index.html"]
	for name, text := range served {
		reply := get("/console"+name, `"other"`)
		require.Equal(t, text, reply.Body.String(), name)
		require.NotEmpty(t, reply.Header().Get("Content-Type"), name)
		require.Contains(t, reply.Header().Get("Content-Security-Policy"), "require-trusted-types-for 'script'")
		require.NotRegexp(t, `unsafe|\*|https?:|data:`, reply.Header().Get("Content-Security-Policy"))
		require.Equal(t, http.StatusNotModified, get("/console"+name, reply.Header().Get("ETag")).Code, name)
	}
	for _, missing := range []string{"/console/pages", "/console/nothing.js", "/console/../console.go", "/console/%2e%2e/static/main.js"} {
		require.Equal(t, http.StatusNotFound, get(missing, "").Code, missing)
	}
	portal := get("/portal", "")
	require.Equal(t, served["/portal.html"], portal.Body.String())
	require.Equal(t, policy, portal.Header().Get("Content-Security-Policy"))
	require.Equal(t, served["/portal.js"], get("/portal/portal.js", "").Body.String())
	require.Equal(t, "/console", get("/", "").Header().Get("Location"))
}

func TestEachPageLoadsItsOwnScriptAndOnlyFilesBelowItsOwnPath(t *testing.T) {
	served := files(t)
	for name, want := range map[string]struct{ root, script, keeps string }{
		"/index.html":  {"/console", "/main.js", "keyledger.token"},
		"/portal.html": {"/portal", "/portal.js", "keyledger.customerKey"},
	} {
		require.Contains(t, served[name], `src="`+want.root+want.script+`"`)
		require.Contains(t, served[name], `data-keeps="`+want.keeps+`"`)
		for _, link := range regexp.MustCompile(`(?:href|src)="([^"]*)"`).FindAllStringSubmatch(served[name], -1) {
			file, below := strings.CutPrefix(link[1], want.root)
			assert.True(t, below && served[file] != "", "%s loads %s", name, link[1])
		}
	}
}

func TestNoFileParsesMarkupOrNamesAnotherHost(t *testing.T) {
	for name, text := range files(t) {
		text = strings.ReplaceAll(text, "http://www.w3.org/2000/svg", "")
		assert.NotRegexp(t, `(inner|outer|Adjacent)HTML|document\.write|DOMParser|https?://`, text, name)
	}
}

func TestBothLanguagesHaveTheSameStringsAndParameters(t *testing.T) {
	english, chinese := stringsIn(t, "en"), stringsIn(t, "zh")
	require.ElementsMatch(t, slices.Collect(maps.Keys(english)), slices.Collect(maps.Keys(chinese)))
	parameter := regexp.MustCompile(`\{\w+\}`)
	for key, text := range english {
		assert.NotEmpty(t, chinese[key], key)
		for form := range strings.SplitSeq(text, "|") {
			assert.ElementsMatch(t, parameter.FindAllString(form, -1), parameter.FindAllString(chinese[key], -1), key)
		}
	}
}

func TestEveryTypeOfEventHasASentence(t *testing.T) {
	english := stringsIn(t, "en")
	for _, name := range history.EventTypes() {
		assert.NotEmpty(t, english["event."+name], name)
	}
}

func TestScriptsAndStringsAgree(t *testing.T) {
	english, used := stringsIn(t, "en"), map[string]bool{}
	// A key is written out, as in t('a.b'), or has one variable part, as in t(`a.${b}`).
	call := regexp.MustCompile("\\b(?:t|rich|has)\\(['`]([^'`]+)['`]")
	variable := regexp.MustCompile(`\$\{[^}]*\}?`)
	for name, text := range files(t) {
		if path.Ext(name) != ".js" {
			continue
		}
		for _, match := range call.FindAllStringSubmatch(text, -1) {
			pattern, found := variable.ReplaceAllString(match[1], "*"), false
			for key := range english {
				if matches, _ := path.Match(pattern, key); matches {
					used[key], found = true, true
				}
			}
			assert.True(t, found, "%s asks for %s, which is no string", name, match[1])
		}
	}
	for key := range english {
		assert.True(t, used[key] || strings.HasPrefix(key, "event."), "no script asks for %s", key)
	}
}
