// Package distributor serves the routes of the distributor API that change something.
package distributor

import (
	"net/http"

	"keyledger/commands"
	"keyledger/internal/auth/access"
	"keyledger/internal/formats/strictjson"
	"keyledger/internal/store/catalog"
	"keyledger/internal/web/dialect/distributor"
	"keyledger/internal/web/httpio"
)

// API is what the routes work with.
type API struct {
	Ledger  *commands.Ledger
	Catalog *catalog.Catalog
	Access  *access.Store
}

// Routes returns the routes.
func (a API) Routes() []httpio.Route {
	gate := distributor.Gate{Signers: a.Ledger, Access: a.Access, Catalog: a.Catalog}
	return []httpio.Route{
		gate.Route(http.MethodPut, "/levels/{level}", distributor.Doing(a.setLevel)),
		gate.Route(http.MethodDelete, "/levels/{level}", distributor.Doing(a.deleteLevel)),
		gate.Route(http.MethodPost, "/sub-keys", distributor.Returning(a.create)),
		gate.Route(http.MethodPost, "/sub-keys/batch-enable", a.switchBatch(true)),
		gate.Route(http.MethodPost, "/sub-keys/batch-disable", a.switchBatch(false)),
		gate.Route(http.MethodPut, "/sub-keys/{access_key}", distributor.Doing(a.update)),
		gate.Route(http.MethodDelete, "/sub-keys/{access_key}", distributor.Doing(a.delete)),
		gate.Route(http.MethodPost, "/sub-keys/{access_key}/enable", a.switchOne(true)),
		gate.Route(http.MethodPost, "/sub-keys/{access_key}/disable", a.switchOne(false)),
		gate.Route(http.MethodPost, "/sub-keys/{access_key}/reset-secret", distributor.Returning(a.resetSecret)),
	}
}

func readBody(call distributor.Call, body any) error {
	return httpio.ReadJSON(call.Request, body, strictjson.IgnoreUnknown)
}
