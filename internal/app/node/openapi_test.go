package node

import (
	"cmp"
	"net/http"
	"slices"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/internal/web/openapi"
	"keyledger/readapi"
	"keyledger/writeapi"
)

func TestTheDescriptionHasEveryRouteAndNoOther(t *testing.T) {
	document, err := openapi3.NewLoader().LoadFromData(openapi.Description)
	require.NoError(t, err)
	require.NoError(t, document.Validate(t.Context()))
	var described, served []string
	for path, item := range document.Paths.Map() {
		for method := range item.Operations() {
			described = append(described, method+" "+path)
		}
	}
	for _, route := range slices.Concat(writeapi.Routes(writeapi.Config{}), readRoutes(readapi.Config{}), new(Node).healthRoutes(nil)) {
		name := cmp.Or(route.Method, http.MethodGet) + " " + route.Path
		if served = append(served, name); route.Subtree {
			served = append(served, name+"/{path}")
		}
	}
	slices.Sort(served)
	assert.ElementsMatch(t, slices.Compact(served), described)
}
