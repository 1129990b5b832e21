// Package distributor holds what the two sides of the distributor API share: who gets in, and the forms
// of its replies.
package distributor

import (
	"net/http"
	"net/url"

	"keyledger/domain"
	"keyledger/internal/auth/access"
	"keyledger/internal/auth/signature"
	"keyledger/internal/store/catalog"
	"keyledger/internal/web/httpio"
)

// Actor is who the history names for the holder of a master key.
const Actor domain.Actor = "distributor"

const base = "/api/upgrade/v2/distributor"

// Gate lets in requests that a distributor's master key has signed.
type Gate struct {
	Signers access.Signers
	Access  *access.Store
	Catalog *catalog.Catalog
}

// Call is a request that has passed the [Gate].
type Call struct {
	*http.Request
	Query url.Values
	// Master and AccessKey are the key that signed.
	Master    domain.KeyID
	AccessKey string
	Calendar  domain.Calendar
}

// Handler serves a call.
type Handler func(http.ResponseWriter, Call) error

// Route returns a route whose path is below the API's base.
func (g Gate) Route(method, path string, serve Handler) httpio.Route {
	return httpio.Route{Method: method, Path: base + path, Fail: fail, Serve: func(w http.ResponseWriter, r *http.Request) error {
		call, err := g.admit(r)
		if err != nil {
			return err
		}
		return serve(w, call)
	}}
}

func (g Gate) admit(r *http.Request) (Call, error) {
	query, err := httpio.Query(r)
	if err != nil {
		return Call{}, err
	}
	proof, err := signature.FromQuery(query)
	if err != nil {
		return Call{}, unsigned(err.Error())
	} else if proof == nil {
		return Call{}, unsigned("sign the query with AccessKeyId, SignatureNonce, Timestamp and Signature")
	}
	signer, err := g.Access.Authenticate(r.Context(), g.Signers, proof)
	if err != nil {
		return Call{}, err
	}
	now, err := g.Catalog.Now(r.Context())
	if err != nil {
		return Call{}, err
	}
	if err := signer.CheckMaster(now.Time); err != nil {
		return Call{}, err
	}
	httpio.KnowCustomer(r, string(signer.KeyID.Account()))
	calendar, err := g.Catalog.Calendar(r.Context())
	return Call{r, query, signer.KeyID, proof.AccessKey, calendar}, err
}

func unsigned(problem string) error {
	return &domain.Error{Kind: domain.Unauthenticated, Code: "UNSIGNED", Problem: problem}
}

// Account returns the distributor's account.
func (c Call) Account() domain.AccountID { return c.Master.Account() }

// SubKey returns the access key in the path.
func (c Call) SubKey() string { return httpio.Var(c.Request, "access_key") }

// Level returns the name of the level in the path.
func (c Call) Level() string { return httpio.Var(c.Request, "level") }
