package llm

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

// FilterModels returns a list of models with only those that are permitted. All else in it is kept,
// and if all are permitted, so is every byte.
func FilterModels(list []byte, permitted func(model string) bool) ([]byte, error) {
	dropped := false
	filter := func(list jsontext.Value) (jsontext.Value, error) {
		var models []jsontext.Value
		if err := json.Unmarshal(list, &models); err != nil {
			return nil, errNoList
		}
		kept := slices.DeleteFunc(models, func(entry jsontext.Value) bool {
			var model struct {
				ID   string `json:"id"`
				Slug string `json:"slug"`
				Name string `json:"name"`
			}
			return json.Unmarshal(entry, &model) != nil || !permitted(cmp.Or(model.ID, model.Slug, strings.TrimPrefix(model.Name, "models/")))
		})
		if len(kept) == len(models) {
			return list, nil
		}
		dropped = true
		return json.Marshal(kept)
	}
	var members map[string]jsontext.Value
	if json.Unmarshal(list, &members) != nil {
		return filter(list) // Some servers give the list alone.
	}
	for _, name := range []string{"data", "models"} {
		if models, found := members[name]; found {
			kept, err := filter(models)
			if members[name] = kept; err != nil {
				return nil, err
			}
		}
	}
	if !dropped {
		return list, nil
	}
	return json.Marshal(members, json.Deterministic(true))
}

var errNoList = errors.New("the reply is not a list of models")
