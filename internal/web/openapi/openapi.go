// Package openapi serves the description of every route. The end-to-end tests hold each reply to it.
package openapi

import (
	_ "embed" // For the description.
	"net/http"

	"keyledger/internal/web/dialect/native"
	"keyledger/internal/web/httpio"
)

// Description is an OpenAPI 3.0 document, in YAML.
//
//go:embed openapi.yaml
var Description []byte

// Routes returns the route.
func Routes() []httpio.Route {
	return []httpio.Route{{Method: http.MethodGet, Path: "/openapi.yaml", Fail: native.Fail, Serve: func(w http.ResponseWriter, _ *http.Request) error {
		w.Header().Set("Content-Type", "application/yaml")
		_, _ = w.Write(Description) // It fails only when the caller has gone.
		return nil
	}}}
}
