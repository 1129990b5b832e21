package price

import "strings"

// maker is one of the three providers whose prefix clients put before a name, and whose batches cost half.
type maker string

const (
	anthropic maker = "anthropic"
	openAI    maker = "openai"
	gemini    maker = "gemini"
)

// makerOf goes by the provider that the list names, and by the model's name where it names none.
func makerOf(provider, model string) maker {
	switch provider {
	case "":
	case "anthropic", "openai", "gemini":
		return maker(provider)
	case "text-completion-openai":
		return openAI
	case "vertex_ai-language-models", "vertex_ai-embedding-models":
		return gemini
	default:
		return ""
	}
	if prefix, rest, found := strings.Cut(model, "/"); found {
		if made := familyOf(rest); made == maker(prefix) {
			return made
		}
		return ""
	}
	return familyOf(model)
}

func familyOf(model string) maker {
	switch family, _, _ := strings.Cut(model, "-"); family {
	case "claude":
		return anthropic
	case "gemini":
		return gemini
	case "gpt", "chatgpt", "codex", "o1", "o3", "o4":
		return openAI
	}
	return ""
}

// undecorated returns a name without what clients add to it, other than a provider's prefix.
func undecorated(model string) string {
	return strings.TrimSuffix(strings.TrimPrefix(strings.ToLower(model), "models/"), "[1m]")
}

// Undated returns a name without the date at its end, if it has one.
func Undated(model string) string {
	for _, pattern := range [...]string{"-20######", "@20######", "-20##-##-##"} {
		if at := len(model) - len(pattern); at > 0 && matches(model[at:], pattern) {
			return model[:at]
		}
	}
	return model
}

// matches takes # in the pattern for any digit.
func matches(text, pattern string) bool {
	for i, want := range []byte(pattern) {
		digit := '0' <= text[i] && text[i] <= '9'
		if (want == '#' && !digit) || (want != '#' && want != text[i]) {
			return false
		}
	}
	return true
}
