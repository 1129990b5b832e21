package llm

import (
	"strings"

	"keyledger/domain/price"
)

var openAI = Protocol{
	AuthHeader: "Authorization", AuthScheme: "Bearer ", refusal: openAIRefusal,
	find: func(method, path string) (Endpoint, bool) {
		return openAIRoutes.find(method, strings.TrimPrefix(path, "/v1"))
	},
}

// OpenAI writes to its cache without being asked, which on some models costs more than plain input.
var caching = price.CallSize{CacheWrite: true}

var openAIRoutes = routes{
	"/chat/completions":               {body: chatBody, reply: chatReply, usageOnRequest: true, base: caching},
	"/completions":                    {body: chatBody, reply: chatReply, usageOnRequest: true, base: caching},
	"/embeddings":                     {body: embeddingsBody, reply: chatReply, base: price.CallSize{NoOutput: true}},
	"/responses":                      {body: responsesBody, reply: responsesReply, base: caching},
	"/responses/compact":              {body: responsesBody, reply: responsesReply, base: caching},
	"/responses/input_tokens":         {Kind: Counting, body: responsesBody},
	"/models":                         {Kind: ModelList},
	"/dashboard/billing/subscription": {Kind: Subscription},
	"/dashboard/billing/usage":        {Kind: Spending},
}

var embeddingsBody = object(fields{"model": model, "models": each(otherModel), "input": prompts})

var chatBody = object(fields{
	"model": model, "models": each(otherModel), "stream": stream, "stream_options": streamOptions,
	"max_tokens": outputCap, "max_completion_tokens": outputCap, "n": choices, "best_of": choices, "prompt": prompts,
	"service_tier": tier, "modalities": modalities, "cache_control": cacheControl, "web_search_options": search,
	"background": background, "deferred": background, "tools": openAITools,
	"extra_body": object(fields{"google": object(fields{"cached_content": stored})}),
	"messages": object(fields{
		"audio": object(fields{"id": stored}),
		"content": object(fields{
			"image_url": file, "video_url": file, "input_audio": audio, "cache_control": cacheControl, "file_id": storedFile,
			"file": object(fields{"file_id": storedFile, "file_data": file}),
		}),
	}),
})

var usageOption = object(fields{"include_usage": func(r *reader) {
	r.includeUsage = r.spanOf(func(r *reader) { r.asksForUsage = r.flag() })
}})

func streamOptions(r *reader) {
	isObject := r.peek() == '{'
	if r.options = r.spanOf(usageOption); !isObject {
		r.refuse("must be an object")
	}
}

func audio(r *reader) {
	r.Size.AudioIn = true
	file(r)
}

var responsesBody = object(fields{
	"model": model, "models": each(otherModel), "stream": stream, "max_output_tokens": outputCap, "service_tier": tier,
	"background": background, "previous_response_id": stored, "conversation": stored, "prompt": stored, "tools": openAITools,
	"input": typed(fields{
		"id":      func(r *reader) { r.part.hasID = r.value() != nil },
		"role":    func(r *reader) { r.part.hasRole = r.value() != nil },
		"content": inputParts, "tools": openAITools,
		"encrypted_content": func(r *reader) { r.part.encrypted = r.hasText() },
		"result":            func(r *reader) { r.part.hasResult = r.hasText() },
		// A tool's result is a string, or a list of the same parts as a message has.
		"output": toolOutput,
	}, func(r *reader, item part) {
		lookedUp := (item.kind == "" && !item.hasRole) || (item.kind == "reasoning" && !item.encrypted) || (item.kind == "image_generation_call" && !item.hasResult)
		if item.kind == "item_reference" || (item.hasID && lookedUp) {
			r.namesStored()
		}
	}),
})

// hasText reads a value, and reports whether it is a string with something in it.
func (r *reader) hasText() bool {
	value := r.value()
	return value.Kind() == '"' && len(value) > len(`""`)
}

var inputParts = object(fields{"image_url": file, "file_url": file, "file_data": file, "input_audio": audio, "file_id": storedFile})

var toolOutput = typed(fields{
	"image_url": file, "file_url": file, "file_data": file, "file_id": func(r *reader) { r.part.hasID = r.value() != nil },
}, func(r *reader, p part) {
	if p.hasID && hasAnyPrefix(p.kind, "input_", "computer_screenshot") {
		r.Size.Images++
		r.namesStored()
	}
})

var containerFiles = object(fields{"file_ids": stored})

var openAITools = typed(fields{
	"vector_store_ids": stored, "cache_control": cacheControl, "input_image_mask": object(fields{"file_id": stored}),
	"container": func(r *reader) {
		if r.peek() == '"' {
			stored(r)
		} else {
			containerFiles(r)
		}
	},
	"environment": typed(fields{"container_id": stored, "file_ids": stored}, func(r *reader, p part) {
		if p.kind != "local" {
			r.usesHosted("shell")
		}
	}),
}, func(r *reader, p part) {
	r.tool(p, "function", "custom", "namespace", "local_shell", "shell", "apply_patch", "computer", "tool_search", "mcp")
})

var chatOutput = places{
	"content": at(output), "reasoning": at(output), "reasoning_content": at(output), "refusal": at(output),
	"tool_calls": at(output), "function_call": at(output), "audio": within(places{"transcript": at(output)}),
	"annotations": within(places{"url_citation": at(citation)}),
}

var chatReply = &replyFormat{usage: "openai-chat", root: within(places{
	"usage": at(usage), "x_groq": within(places{"usage": at(usage)}), "model": at(modelName), "service_tier": at(tierName),
	"error": at(failure), "data": at(vectors),
	"choices": at(choice).holding(places{"delta": within(chatOutput), "message": within(chatOutput), "text": at(output), "finish_reason": at(finish)}),
})}

// responsePlaces are those of a whole response, which is a plain reply and is inside some events of a stream.
func responsePlaces(text role) places {
	return places{
		"usage": at(usage), "model": at(modelName), "service_tier": at(tierName),
		"output": within(places{
			"type": at(itemType), "action": within(places{"type": at(actionType)}),
			"content": at(text), "arguments": at(text), "summary": at(text),
		}),
	}
}

var responsesReply = &replyFormat{
	usage: "openai-responses", lastEvents: []string{"response.completed", "response.incomplete", "response.failed"},
	root: within(responsePlaces(output).with(places{
		"type": at(eventType), "delta": at(output), "error": at(failure), "response": within(responsePlaces(none)),
		"item": within(places{"type": at(streamedItemType), "action": within(places{"type": at(streamedActionType)})}),
	})),
}
