package orders

import (
	"crypto/rand"
	_ "embed" // For the page.
	"io"
	"net/http"
	"strings"

	"keyledger/internal/web/dialect/orders"
	"keyledger/internal/web/httpio"
)

//go:embed admin.html
var adminHTML string

// adminPage cannot fail. Each copy has an id of its own, so a form that a browser sends again counts once.
var adminPage = httpio.Route{Method: http.MethodGet, Path: "/admin", Serve: func(w http.ResponseWriter, _ *http.Request) error {
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.Header().Set("Content-Security-Policy", "default-src 'none'; style-src 'unsafe-inline'; form-action 'self'; frame-ancestors 'none'; base-uri 'none'")
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.Header().Set("Cache-Control", "no-store")
	_, _ = io.WriteString(w, strings.NewReplacer("{field}", orders.FormID, "{id}", rand.Text()).Replace(adminHTML)) // It fails only when the caller has gone.
	return nil
}}
