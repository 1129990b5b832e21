// Package console serves the operators' console and the customers' portal. They are only files: the pages call
// the same APIs as any other client, with their user's token or key, so they have no rule, session or cookie of their own.
package console

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"fmt"
	"net/http"
	"path"
	"strings"
	"time"

	"keyledger/internal/web/dialect/native"
	"keyledger/internal/web/httpio"
)

//go:embed static
var static embed.FS

// policy allows the console's own files and requests, and nothing else. With Trusted Types required and
// no policy allowed to make one, the browser itself refuses to turn any text into markup.
const policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'"

// contentTypes does not ask the system, whose table may call a script plain text.
var contentTypes = map[string]string{
	".html": "text/html; charset=utf-8",
	".css":  "text/css; charset=utf-8",
	".js":   "text/javascript; charset=utf-8",
	".json": "application/json",
	".svg":  "image/svg+xml",
}

// Routes returns the routes.
func Routes() []httpio.Route {
	return []httpio.Route{
		{Method: http.MethodGet, Path: "/", Serve: redirect, Fail: native.Fail},
		site("/console", "/index.html"),
		// The portal has the files under its own path too, so that it works where /console is kept from the public.
		site("/portal", "/portal.html"),
	}
}

func site(root, page string) httpio.Route {
	return httpio.Route{Method: http.MethodGet, Path: root, Subtree: true, Fail: native.Fail, Serve: func(w http.ResponseWriter, r *http.Request) error {
		name := strings.TrimPrefix(r.URL.Path, root)
		if name == "" || name == "/" {
			name = page
		}
		return serveFile(w, r, name)
	}}
}

func redirect(w http.ResponseWriter, r *http.Request) error {
	http.Redirect(w, r, "/console", http.StatusFound)
	return nil
}

func readFile(name string) ([]byte, error) {
	if html, ok := pages[name]; ok {
		return html, nil
	}
	return static.ReadFile("static" + name)
}

func serveFile(w http.ResponseWriter, r *http.Request, name string) error {
	content, err := readFile(name)
	if err != nil {
		return httpio.ErrNoRoute
	}
	header := w.Header()
	header.Set("Content-Type", contentTypes[path.Ext(name)])
	header.Set("Content-Security-Policy", policy)
	header.Set("X-Content-Type-Options", "nosniff")
	header.Set("Referrer-Policy", "no-referrer")
	header.Set("Cross-Origin-Opener-Policy", "same-origin")
	// A browser asks each time, so that it never mixes the modules of two releases.
	header.Set("Cache-Control", "no-cache")
	header.Set("ETag", fmt.Sprintf(`"%x"`, sha256.Sum256(content)))
	http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(content))
	return nil
}
