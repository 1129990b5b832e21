package approval

import (
	"net/http"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/auth/access"
	"keyledger/internal/auth/signature"
	"keyledger/internal/formats/strictjson"
	"keyledger/internal/web/httpio"
)

// holder is who the history names for what a key's own signature asks.
const holder domain.Actor = "applicant"

var errOthersKey = &domain.Error{Kind: domain.Forbidden, Code: "OTHERS_KEY", Problem: "a signature is good only for the key that made it"}

// Gate tells who is calling.
type Gate struct {
	Tokens  *access.Tokens
	Access  *access.Store
	Signers access.Signers
}

// Operator reads the body of a request from an admin, or from one of the other roles.
func (g Gate) Operator(r *http.Request, body any, others ...domain.Role) (domain.Actor, error) {
	operator, err := g.Tokens.Require(r.Context(), access.Bearer(r), others...)
	if err != nil {
		return "", err
	}
	httpio.KnowOperator(r)
	return operator.Actor, httpio.ReadJSON(r, body, strictjson.IgnoreUnknown)
}

// Target is the part of a body that names a key.
type Target struct {
	APIKey string `json:"apiKey"`
}

// Check refuses a body that names none.
func (t Target) Check() error { return domain.CheckName("apiKey", t.APIKey) }

// KeyRequest is a request about one key, from a caller who may make it.
type KeyRequest struct {
	Target
	By domain.Actor
	// Proof is set, and has been used up, if the caller is the key's holder.
	Proof *signature.Proof
}

// OperatorOrHolder reads a request that has an operator's token or, failing that, the signature of the
// very key that it names.
func (g Gate) OperatorOrHolder(r *http.Request, others ...domain.Role) (request KeyRequest, err error) {
	if access.Bearer(r) == "" {
		if request.Proof, err = readProof(r); err != nil {
			return request, err
		}
	}
	if request.Proof == nil {
		request.By, err = g.Operator(r, &request.Target, others...)
	} else if _, err = g.Access.Authenticate(r.Context(), g.Signers, request.Proof); err == nil {
		httpio.KnowUser(r, request.Proof.AccessKey) // An application need not have been approved.
		request.By, err = holder, httpio.ReadJSON(r, &request.Target, strictjson.IgnoreUnknown)
	}
	if err == nil {
		err = request.Check()
	}
	if err == nil && request.Proof != nil && request.Proof.AccessKey != request.APIKey {
		err = errOthersKey
	}
	return request, err
}

func readProof(r *http.Request) (*signature.Proof, error) {
	query, err := httpio.Query(r)
	if err != nil {
		return nil, err
	}
	proof, err := signature.FromQuery(query)
	if err != nil {
		return nil, &domain.Error{Kind: domain.Unauthenticated, Code: string(account.CodeBadSignature), Problem: err.Error()}
	}
	return proof, nil
}
