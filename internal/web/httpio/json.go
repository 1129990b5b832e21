package httpio

import (
	"net/http"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"keyledger/domain"
	"keyledger/internal/formats/strictjson"
)

// ReadJSON decodes a request's body. An empty body is an empty object.
func ReadJSON(r *http.Request, target any, unknown strictjson.Unknown) error {
	body, err := ReadBody(r, MaxBody)
	if err != nil || len(body) == 0 {
		return err
	}
	if err := strictjson.Check(body); err != nil {
		return err
	}
	return strictjson.Decode(body, target, unknown)
}

// Optional is a field of a patch. It tells a field that is absent from one that is null.
type Optional[T any] domain.Change[T]

// UnmarshalJSONFrom implements [json.UnmarshalerFrom].
func (o *Optional[T]) UnmarshalJSONFrom(decoder *jsontext.Decoder) error {
	o.Set = true
	return json.UnmarshalDecode(decoder, &o.Value)
}

// Change returns the field as the domain takes it.
func (o Optional[T]) Change() domain.Change[T] { return domain.Change[T](o) }
