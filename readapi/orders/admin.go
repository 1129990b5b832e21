package orders

import (
	_ "embed" // For the page.
	"net/http"

	"keyledger/internal/web/httpio"
)

//go:embed admin.html
var adminHTML []byte

// adminPage is the same for everyone, and cannot fail.
var adminPage = httpio.Route{Method: http.MethodGet, Path: "/admin", Serve: func(w http.ResponseWriter, _ *http.Request) error {
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.Header().Set("Content-Security-Policy", "default-src 'none'; style-src 'unsafe-inline'; form-action 'self'; frame-ancestors 'none'; base-uri 'none'")
	w.Header().Set("X-Content-Type-Options", "nosniff")
	_, _ = w.Write(adminHTML) // It fails only when the caller has gone.
	return nil
}}
