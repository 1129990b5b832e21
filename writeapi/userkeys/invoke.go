package userkeys

import (
	"cmp"
	"errors"
	"net/http"
	"net/url"
	"slices"
	"strconv"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"keyledger/commands"
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/auth/signature"
	"keyledger/internal/formats/strictjson"
	"keyledger/internal/web/dialect/userkeys"
	"keyledger/internal/web/httpio"
)

type invoker struct {
	API
	upstreams commands.Upstreams
}

// endpointID is a string, or a number as it was spelt.
type endpointID string

func (id *endpointID) UnmarshalJSON(data []byte) error {
	switch jsontext.Value(data).Kind() {
	case '0':
		*id = endpointID(data)
		return nil
	case '"', 'n':
		return json.Unmarshal(data, (*string)(id))
	default:
		return errors.New("must be a string or a number")
	}
}

func (i invoker) invoke(header http.Header, r *http.Request) (_ jsontext.Value, err error) {
	var proof *signature.Proof
	var user domain.AccountID
	// A signature that fails must not pass on the strength of a cookie that came with it.
	if r.Header.Get("accessKey") != "" || r.Header.Get("sign") != "" {
		proof, err = readProof(r.Header)
	} else {
		user, err = userkeys.SignedIn(r, i.Access)
	}
	if err != nil {
		return nil, err
	}
	by, err := i.Ledger.Invoker(r.Context(), proof, user)
	if err != nil {
		return nil, err
	}
	httpio.KnowUser(r, cmp.Or(string(user), r.Header.Get("accessKey")))
	var body struct {
		ID     endpointID `json:"id"`
		Params string     `json:"userRequestParams"`
	}
	if err := httpio.ReadJSON(r, &body, strictjson.IgnoreUnknown); err != nil {
		return nil, err
	}
	invocation := commands.Invocation{By: by, Endpoint: string(body.ID), Params: body.Params}
	if err := domain.CheckName("id", invocation.Endpoint); err != nil {
		return nil, err
	}
	if proof != nil && !spells(r.Header.Get("body"), body.Params) {
		return nil, unsigned("the body header must equal userRequestParams, as it stands or URL-encoded")
	}
	reply, err := i.Ledger.Invoke(r.Context(), i.upstreams, invocation)
	if err != nil {
		return nil, err
	}
	// The key's own limits have admitted this call, so the rate for users does not apply to it.
	httpio.KnowCustomer(r, "")
	header.Set("Keyledger-Upstream-Status", strconv.Itoa(reply.Status))
	return reply.Data, nil
}

func readProof(h http.Header) (*signature.Proof, error) {
	for _, name := range []string{"accessKey", "nonce", "timestamp", "sign"} {
		if h.Get(name) == "" || len(h.Values(name)) > 1 {
			return nil, unsigned("a signed call needs the header " + name + ", once")
		}
	}
	return signature.ForInvoke(h.Get("accessKey"), h.Get("nonce"), h.Get("timestamp"), h.Get("body"), h.Get("sign")), nil
}

// spells reports whether a header is the parameters. URL encoders differ on whether + is a space.
func spells(header, params string) bool {
	return header == params || slices.ContainsFunc([]func(string) (string, error){url.QueryUnescape, url.PathUnescape},
		func(decode func(string) (string, error)) bool {
			decoded, err := decode(header)
			return err == nil && decoded == params
		})
}

func unsigned(problem string) error {
	return &domain.Error{Kind: domain.Unauthenticated, Code: string(account.CodeBadSignature), Problem: problem}
}
