package llm

import (
	"net/url"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"keyledger/domain/price"
)

var gemini = Protocol{AuthHeader: "X-Goog-Api-Key", refusal: geminiRefusal, find: findGemini, allowsParameter: plainGeminiParameter}

var geminiRoutes = routes{
	"":                       {Kind: ModelList},
	":generateContent":       {body: generateBody, reply: geminiReply},
	":streamGenerateContent": {body: generateBody, reply: geminiReply, stream: true},
	":embedContent":          {body: embedBody, reply: geminiReply, base: price.CallSize{NoOutput: true}},
	":batchEmbedContents":    {body: batchEmbedBody, reply: geminiReply, base: price.CallSize{NoOutput: true}},
	":countTokens":           {Kind: Counting, body: countBody},
}

// A model's name goes into the upstream's URL, so it has nothing that would need an escape there.
var geminiPath = regexp.MustCompile(`^/v1(?:beta)?/models(?:/([A-Za-z0-9][A-Za-z0-9._@-]*)(:[A-Za-z]+)?)?$`)

func findGemini(method, path string) (Endpoint, bool) {
	parts := geminiPath.FindStringSubmatch(path)
	if parts == nil {
		return Endpoint{}, false
	}
	endpoint, found := geminiRoutes.find(method, parts[2])
	endpoint.Path, endpoint.Model = path, parts[1]
	if endpoint.Kind == ModelList && endpoint.Model != "" {
		endpoint.Kind = ModelEntry
	}
	return endpoint, found
}

// plainGeminiParameter refuses those with which Google's servers trim a reply, encode it, or charge another project.
func plainGeminiParameter(name, value string) bool {
	switch name = strings.ToLower(name); name {
	case "alt", "$alt":
		return value == "sse" || value == "json"
	case "fields", "callback", "userproject", "access_token", "oauth_token":
		return false
	}
	return !strings.HasPrefix(name, "$")
}

// message is object for a protocol buffer, whose names are also read in snake case.
func message(members fields) rule { return objectThen(members, nil, alsoSnakeCase) }

func alsoSnakeCase(name string) []string {
	var snake strings.Builder
	for _, letter := range name {
		if unicode.IsUpper(letter) {
			snake.WriteByte('_')
		}
		snake.WriteRune(unicode.ToLower(letter))
	}
	return slices.Compact([]string{name, snake.String()})
}

func sameModel(r *reader) {
	if name := strings.TrimPrefix(r.text(), "models/"); name != "" && name != r.Model {
		r.refuse("must be the model in the path")
	}
}

// fileURI reads what is either a file on the web, such as a video, or one that the provider stores.
func fileURI(r *reader) {
	uri, err := url.Parse(string(unquoted(r.value())))
	if err != nil || !r.isPublic(uri) {
		r.namesStored()
	}
	r.Size.Hidden, r.Size.AudioIn = true, true // It may be a recording, whatever type it states.
}

var (
	publicHost = regexp.MustCompile(`^[a-z0-9.-]+[a-z0-9]$`)
	// Google may open its own addresses with the operator's rights.
	googleHost = regexp.MustCompile(`(^|\.)google(apis|usercontent)?\.com$`)
	storedPath = regexp.MustCompile(`(?i)/v\d\w*/+files/`)
)

func (r *reader) isPublic(uri *url.URL) bool {
	host := strings.ToLower(uri.Hostname())
	own, err := url.Parse(r.upstream.URL)
	return (uri.Scheme == "https" || uri.Scheme == "http") && publicHost.MatchString(host) && !googleHost.MatchString(host) &&
		err == nil && !strings.EqualFold(host, own.Hostname()) && !storedPath.MatchString(uri.Path)
}

var generationConfig = objectThen(fields{
	"maxOutputTokens": ownCap, "candidateCount": choices, "responseModalities": modalities,
	"thinkingConfig": message(fields{"thinkingBudget": thinkingBudget}),
}, func(r *reader, config part) { r.needsCap(config, capField{name: "maxOutputTokens"}) }, alsoSnakeCase)

// cappedConfig reads the object that has the call's cap, or in which it would be put.
func cappedConfig(r *reader) {
	switch r.peek() {
	case 'n':
		ownCap(r)
	case '{':
		r.part.capped = true
		generationConfig(r)
	default:
		r.value()
		r.refuse("must be an object")
	}
}

// fetches is for a tool that has no fee, and brings the model more to read.
func fetches(r *reader) {
	r.value()
	r.Size.Hidden = true
}

var geminiTools = message(fields{
	"functionDeclarations": skip, "computerUse": skip, "urlContext": fetches, "mcpServers": hides,
	"googleSearch": search, "googleSearchRetrieval": search, "enterpriseWebSearch": search,
	"fileSearch": hosted("fileSearch", stored), "retrieval": hosted("retrieval", stored),
	anyOther: func(r *reader) {
		if r.value().Kind() != 'n' {
			r.usesHosted(r.part.kind)
		}
	},
})

var (
	inlineData = objectThen(fields{"data": fileBytes, "mimeType": mediaType}, (*reader).countFile, alsoSnakeCase)
	fileData   = message(fields{"fileUri": fileURI})
	contents   = message(fields{"parts": message(fields{
		"inlineData": inlineData, "fileData": fileData,
		"functionResponse": message(fields{"parts": message(fields{"inlineData": inlineData, "fileData": fileData})}),
	})})

	generateBody = objectThen(fields{
		"model": sameModel, "contents": contents, "systemInstruction": contents, "cachedContent": stored, "serviceTier": tier,
		"generationConfig": cappedConfig, "tools": geminiTools, "continuationToken": hides,
	}, func(r *reader, body part) { r.needsCap(body, capField{"generationConfig", "maxOutputTokens"}) }, alsoSnakeCase)
	countBody = message(fields{"contents": contents, "generateContentRequest": generateBody})
	embedBody = message(fields{"model": sameModel, "content": contents})

	batchEmbedBody = message(fields{"model": sameModel, "requests": each(func(r *reader) {
		r.Size.Prompts++
		embedBody(r)
	})})
)

var geminiReply = &replyFormat{usage: "gemini", root: within(places{
	"usageMetadata": at(usage), "modelVersion": at(modelName), "error": at(failure), "embedding": at(vectors), "embeddings": at(vectors),
	"promptFeedback": within(places{"blockReason": at(finish)}),
	"candidates": within(places{
		"finishReason": at(finish), "groundingMetadata": within(places{
			"webSearchQueries": at(searchQuery), "imageSearchQueries": at(imageQuery),
		}),
		"content": within(places{"parts": within(places{"text": at(output), "functionCall": at(output), "inlineData": at(vectors)})}),
	}),
})}
