package llm

import (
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
var geminiPath = regexp.MustCompile(`^/v1(?:beta)?/models(?:/([A-Za-z0-9][A-Za-z0-9._@-]*)(:[A-Za-z]+))?$`)

func findGemini(method, path string) (Endpoint, bool) {
	parts := geminiPath.FindStringSubmatch(path)
	if parts == nil {
		return Endpoint{}, false
	}
	endpoint, found := geminiRoutes.find(method, parts[2])
	endpoint.Path, endpoint.model = path, parts[1]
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

func mimeType(r *reader) {
	name := r.text()
	r.Size.AudioIn, r.part.textual = r.Size.AudioIn || strings.HasPrefix(name, "audio/"), textual(name)
}

var (
	inlineData = objectThen(fields{"data": fileBytes, "mimeType": mimeType}, (*reader).countFile, alsoSnakeCase)
	fileData   = message(fields{"fileUri": storedFile, "mimeType": mimeType})
	contents   = message(fields{"parts": message(fields{
		"inlineData": inlineData, "fileData": fileData,
		"functionResponse": message(fields{"parts": message(fields{"inlineData": inlineData, "fileData": fileData})}),
	})})

	generateBody = message(fields{
		"model": sameModel, "contents": contents, "systemInstruction": contents, "cachedContent": stored, "serviceTier": tier,
		"generationConfig": message(fields{"maxOutputTokens": outputCap, "candidateCount": choices, "responseModalities": modalities}),
		"tools": message(fields{
			"googleSearch": search, "googleSearchRetrieval": search, "enterpriseWebSearch": search,
			"codeExecution": hosted("codeExecution", skip), "googleMaps": hosted("googleMaps", skip),
			"fileSearch": hosted("fileSearch", stored), "retrieval": hosted("retrieval", stored),
		}),
	})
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
		"finishReason": at(finish), "groundingMetadata": within(places{"webSearchQueries": at(searchQuery)}),
		"content": within(places{"parts": within(places{"text": at(output), "functionCall": at(output), "inlineData": at(vectors)})}),
	}),
})}
