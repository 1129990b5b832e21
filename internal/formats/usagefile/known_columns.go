package usagefile

import (
	"errors"
	"fmt"
)

// knownColumns indexes the headers of a known export. Only the key and the model can come from other columns.
func (f *File) knownColumns(headers []string) (*columns, error) {
	c := &columns{headers: headers, index: map[string]int{}}
	folded := map[string][]int{}
	for i, header := range headers {
		folded[fold(header)] = append(folded[fold(header)], i)
	}
	known := map[string]bool{"": true}
	for _, column := range f.layout.Columns {
		name := fold(column.Header)
		known[name] = true
		if len(folded[name]) > 1 {
			return c, fmt.Errorf("there are two columns named %s; remove one", quote(column.Header))
		} else if len(folded[name]) == 1 {
			c.index[column.Header] = folded[name][0]
		}
	}
	for _, target := range [...]field{fieldKeyID, fieldModel} {
		header, chosen := f.chosen[target]
		if !chosen && target == fieldKeyID && f.options.KeyID == "" {
			header = target.String()
		}
		if header != "" {
			c.places[target], known[fold(header)] = folded[fold(header)], true
		}
		if chosen && f.table != nil && header != "" && !c.has(target) {
			return c, fmt.Errorf("--column %s=%s names no column; there are %s", target, header, quoteAll(headers))
		}
	}
	for _, header := range headers {
		if !known[fold(header)] {
			c.ignored = append(c.ignored, header)
		}
	}
	if f.options.KeyID == "" && f.chosen[fieldKeyID] == "" && !c.has(fieldKeyID) {
		c.lacks = errors.New("the file does not name a Keyledger key; give the key's id with --key-id")
	}
	return c, nil
}
