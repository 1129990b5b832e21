package server

import (
	"io"
	"net/http"
	"strings"
	"sync"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"
	"github.com/getkin/kin-openapi/routers/gorillamux"
	"github.com/stretchr/testify/require"

	"keyledger/internal/web/httpio"
	"keyledger/internal/web/openapi"
)

var described = sync.OnceValues(func() (routers.Router, error) {
	document, err := openapi3.NewLoader().LoadFromData(openapi.Description)
	if err != nil {
		return nil, err
	}
	return gorillamux.NewRouter(document)
})

// checkAgainstDescription holds a reply to the OpenAPI description: its status, headers, type and body.
func checkAgainstDescription(t testing.TB, request *http.Request, reply Reply) {
	t.Helper()
	router, err := described()
	require.NoError(t, err)
	route, params, err := router.FindRoute(request)
	// A test may call a gateway, or a service that has only the other side's routes.
	if err != nil || strings.Contains(reply.Text, httpio.ErrNoRoute.Code) || strings.Contains(reply.Text, httpio.ErrNoMethod.Code) {
		return
	}
	input := &openapi3filter.ResponseValidationInput{
		RequestValidationInput: &openapi3filter.RequestValidationInput{Request: request, PathParams: params, Route: route},
		Status:                 reply.Status, Header: reply.Header, Body: io.NopCloser(strings.NewReader(reply.Text)),
		Options: &openapi3filter.Options{IncludeResponseStatus: true},
	}
	kind := reply.Header.Get("Content-Type")
	if response := route.Operation.Responses.Status(reply.Status); response != nil && !strings.Contains(kind, "json") {
		// There is no more to say of text than that it is of the promised type.
		input.Options.ExcludeResponseBody = len(response.Value.Content) == 0 || response.Value.Content.Get(kind) != nil
	}
	require.NoError(t, openapi3filter.ValidateResponse(t.Context(), input), "%s %s is not as described: %.300s", request.Method, route.Path, reply.Text)
}
