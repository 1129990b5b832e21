package llm

import (
	"bytes"
	"cmp"
	"slices"
	"strings"

	"keyledger/domain"
	"keyledger/domain/price"
)

// The rules that the protocols share: each notes one thing that bears on a call's cost, or refuses it.

const maxOtherModels = 8

func model(r *reader)  { r.Model = r.text() }
func stream(r *reader) { r.Stream = r.flag() }

// outputCap takes the largest of a call's caps, since it is not known which a server heeds.
func outputCap(r *reader) {
	limit := r.count()
	r.Size.OutputCap, r.uncapped = max(r.Size.OutputCap, limit), r.uncapped || limit == 0
}

func choices(r *reader) { r.Size.Choices = max(r.Size.Choices, r.count()) }

func tier(r *reader) {
	if asked := price.ServiceTier(r.text()).Canonical(); asked != "standard_only" {
		r.Size.Tier = asked
	}
}

func speed(r *reader) { r.Size.Fast = strings.EqualFold(r.text(), price.FastMode) || r.Size.Fast }

func region(r *reader) {
	if name := strings.ToLower(r.text()); name != "global" {
		r.Size.Region = name
	}
}

var cacheTTL = object(fields{"ttl": func(r *reader) { r.Size.CacheWriteHour = r.text() == "1h" || r.Size.CacheWriteHour }})

func cacheControl(r *reader) {
	r.Size.CacheWrite = true
	cacheTTL(r)
}

var modalities = each(func(r *reader) {
	name := r.text()
	r.Size.AudioOut = r.Size.AudioOut || strings.EqualFold(name, "audio")
	r.Size.ImageOut = r.Size.ImageOut || strings.EqualFold(name, "image")
})

// prompts counts the inputs in a list of texts, or of lists of tokens.
func prompts(r *reader) {
	if r.peek() != '[' {
		r.value()
		return
	}
	for r.bracket(); r.err == nil && r.peek() != ']'; {
		if r.value().Kind() != '0' {
			r.Size.Prompts++
		}
	}
	r.bracket()
}

// file counts an image or a file that is given by a URL, which may be a data URL.
func file(r *reader) {
	const scheme, longestType = `"data:`, 64
	value := r.value()
	data := part{dataBytes: int64(len(value))}
	if len(value) > len(scheme) && bytes.EqualFold(value[:len(scheme)], []byte(scheme)) {
		data.textual = textual(string(value[len(scheme):min(len(value), len(scheme)+longestType)]))
	}
	r.countFile(data)
}

func fileBytes(r *reader) { r.part.dataBytes = int64(len(r.value())) }

// countFile takes a file's bytes out of the text, unless the provider may read them as text.
func (r *reader) countFile(data part) {
	if r.Size.Images++; !data.textual {
		r.Size.TextBytes -= data.dataBytes
	}
}

// textual takes whatever is not known to be otherwise for text. JSON may have escaped the type's slash.
func textual(mediaType string) bool {
	return !hasAnyPrefix(strings.ToLower(strings.ReplaceAll(mediaType, `\/`, "/")), "image/", "audio/", "video/", "application/pdf")
}

func otherModel(r *reader) {
	name := r.text()
	if domain.CheckName("", name) != nil {
		r.refuse("must be a model's name")
	}
	r.mayUse(name)
}

func (r *reader) mayUse(model string) {
	if !slices.Contains(r.Size.OtherModels, model) {
		r.Size.OtherModels = append(r.Size.OtherModels, model)
	}
	if len(r.Size.OtherModels) > maxOtherModels {
		r.refuse("makes more than %d other models in one call", maxOtherModels)
	}
}

func background(r *reader) {
	if r.flag() {
		r.refuse("must not be true: a call that runs on in the background cannot be metered")
	}
}

// stored refuses the name of an object at the provider, unless it is empty or the upstream allows them.
func stored(r *reader) {
	switch string(r.value()) {
	case `""`, "[]", "{}":
	default:
		r.namesStored()
	}
}

// storedFile is stored for a file, which counts if it is allowed.
func storedFile(r *reader) {
	r.Size.Images++
	stored(r)
}

func (r *reader) namesStored() {
	if !r.upstream.AllowStoredObjects {
		r.refuse("names an object that is stored at the provider, which this upstream does not allow")
	}
}

func (r *reader) usesHosted(tool string) {
	if r.HostedTool = cmp.Or(r.HostedTool, tool); !r.upstream.AllowHostedTools {
		r.refuse("is a tool that runs at the provider, for a fee that cannot be counted, which this upstream does not allow")
	}
}

// hosted is for a member whose presence turns such a tool on.
func hosted(tool string, read rule) rule {
	return func(r *reader) {
		read(r)
		r.usesHosted(tool)
	}
}

func search(r *reader) {
	r.value()
	r.Size.Searches++
}

// tool judges a tool by its type. One that is not known to be free of fees is taken to have some.
func (r *reader) tool(p part, free ...string) {
	switch {
	case strings.HasPrefix(p.kind, "web_search"):
		r.Size.Searches += min(max(p.uses, 1), domain.MaxBatch)
	case p.kind != "" && !hasAnyPrefix(p.kind, free...):
		r.usesHosted(p.kind)
	}
}
