package llm

import (
	"slices"
	"strings"
)

var anthropic = Protocol{AuthHeader: "X-Api-Key", refusal: anthropicRefusal, find: routes{
	"/v1/messages":              {body: messagesBody, reply: messagesReply},
	"/v1/messages/count_tokens": {Kind: Counting, body: messagesBody},
	"/v1/models":                {Kind: ModelList},
}.find}

var messagesBody = object(fields{
	"model": model, "stream": stream, "max_tokens": outputCap, "service_tier": tier, "speed": speed, "inference_geo": region,
	"cache_control": cacheControl, "container": stored, "thread": stored, "fallbacks": fallbacks,
	"system": contentBlocks, "messages": object(fields{"content": contentBlocks}),
	"tools": typed(fields{
		"model": otherModel, "cache_control": cacheControl, "max_uses": func(r *reader) { r.part.uses = r.count() },
	}, func(r *reader, p part) {
		r.tool(p, "custom", "bash_2", "text_editor_2", "computer_", "memory_", "tool_search_tool_", "web_fetch_", "mcp_toolset", "advisor_")
	}),
})

// AsksForLongContext reports whether the values of an Anthropic-Beta header lift a model's largest input.
func AsksForLongContext(betas []string) bool {
	return slices.ContainsFunc(betas, func(list string) bool { return strings.Contains(strings.ToLower(list), "context-1m") })
}

var fallback = object(fields{"model": otherModel, "max_tokens": outputCap, "speed": speed})

// fallbacks are a list of models, or a word that leaves the choice to the provider.
var fallbacks = each(func(r *reader) {
	if r.peek() == '"' {
		r.value()
		r.mayUse("")
	} else {
		fallback(r)
	}
})

// blocks reads content. A tool's result and a document can hold blocks in their turn, which inner reads.
func blocks(inner rule) rule {
	return typed(fields{
		"cache_control": cacheControl, "content": listed(inner), "file_id": func(r *reader) { r.part.hasID = r.value() != nil },
		"source": typed(fields{
			"file_id": storedFile, "url": file, "content": listed(inner), "data": fileBytes,
			"media_type": func(r *reader) { r.part.textual = textual(r.text()) },
		}, func(r *reader, source part) {
			if source.kind == "base64" {
				r.countFile(source)
			}
		}),
	}, func(r *reader, block part) {
		if block.kind == "container_upload" && block.hasID {
			r.namesStored()
		}
	})
}

// The deepest that the API goes is an image, in a document, in a tool's result.
var contentBlocks = blocks(blocks(blocks(skip)))

var messagesReply = &replyFormat{usage: "anthropic", runningTotals: true, lastEvents: []string{"message_stop"}, root: within(places{
	"type": at(eventType), "usage": at(usage), "model": at(modelName), "error": at(failure), "content": at(output),
	"message":       within(places{"usage": at(usage), "model": at(modelName)}),
	"content_block": within(places{"to": within(places{"model": at(modelName)})}), // A fallback has taken over.
	"delta":         within(places{"text": at(output), "thinking": at(output), "partial_json": at(output), "content": at(output), "stop_reason": at(stop)}),
})}
