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
	"/completions":                    {body: completionsBody, reply: chatReply, usageOnRequest: true, base: caching},
	"/embeddings":                     {body: embeddingsBody, reply: chatReply, base: price.CallSize{NoOutput: true}},
	"/responses":                      {body: responsesBody, reply: responsesReply, base: caching, stores: true},
	"/responses/compact":              {body: responsesBody, reply: responsesReply, base: price.CallSize{CacheWrite: true, Uncappable: true}},
	"/responses/input_tokens":         {Kind: Counting, body: responsesBody},
	"/models":                         {Kind: ModelList},
	"/dashboard/billing/subscription": {Kind: Subscription},
	"/dashboard/billing/usage":        {Kind: Spending},
}

var embeddingsBody = object(fields{"model": model, "models": each(otherModel), "input": prompts})

var completionsBody = capped("max_tokens", chatFields.with(fields{"max_completion_tokens": extraCap}))

// OpenAI's newer models refuse max_tokens, and many other servers refuse or ignore what replaced it.
var chatBody = objectThen(chatFields.with(fields{
	"max_completion_tokens": ownCap, "max_tokens": func(r *reader) { r.capOrNull(&r.part.nullFormerCap) },
}), func(r *reader, body part) {
	name := "max_completion_tokens"
	if !body.capped && !r.reachesOpenAI() {
		name, body.nullCap = "max_tokens", body.nullFormerCap
	}
	r.needsCap(body, capField{name: name})
}, oneSpelling)

// reachesOpenAI goes by the upstream's address or, for a relay, by the model. Anyone can serve gpt-oss.
func (r *reader) reachesOpenAI() bool {
	model := strings.TrimPrefix(r.Model, "openai/")
	return strings.Contains(r.upstream.URL, "api.openai.com") || strings.Contains(r.upstream.URL, ".openai.azure.com") ||
		(hasAnyPrefix(model, "gpt-", "chatgpt-", "o1", "o3", "o4") && !strings.HasPrefix(model, "gpt-oss"))
}

// chatFields has OpenAI's, and those that other providers have added to its protocol.
var chatFields = fields{
	"model": model, "models": each(otherModel), "stream": stream, "stream_options": streamOptions,
	"n": choices, "best_of": choices, "prompt": prompts,
	"service_tier": tier, "modalities": modalities, "cache_control": cacheControl, "web_search_options": searchOptions,
	"prompt_cache_options": cacheTTL,
	"background":           background, "deferred": background, "tools": openAITools,
	"plugins": hides, "search_parameters": hides, "enable_search": hides,
	"thinking": thinking, "reasoning": object(fields{"max_tokens": thinkingBudget}),
	"audio": object(fields{"voice": object(fields{"id": stored})}),
	"extra_body": object(fields{"google": object(fields{
		"cached_content": stored, "thinking_config": object(fields{"thinking_budget": thinkingBudget}),
	})}),
	"messages": object(fields{
		"audio": object(fields{"id": earlierObject}),
		"content": typed(fields{
			"image_url": imageURL, "video_url": recorded, "audio_url": recorded, "input_audio": recorded,
			"cache_control": cacheControl, "file_id": stored, "file": object(fields{"file_id": stored, "file_data": fileURL}),
			"prompt_cache_breakpoint": cacheTTL,
		}, hideUnknownPart),
	}),
}

// hideUnknownPart takes a part of a message that is of no known type for a file of some kind.
func hideUnknownPart(r *reader, p part) {
	switch p.kind {
	case "", "text", "input_text", "output_text", "summary_text", "reasoning_text", "refusal", "thinking",
		"encrypted_content", "image_url", "input_image", "computer_screenshot", "file", "input_file":
	default:
		r.Size.Hidden = true
	}
}

var usageOption = object(fields{"include_usage": func(r *reader) {
	r.includeUsage = r.spanOf(func(r *reader) { r.asksForUsage = r.flag() })
}})

func streamOptions(r *reader) {
	isObject := r.peek() == '{'
	if r.options = r.spanOf(usageOption); !isObject {
		r.refuse("must be an object")
	}
}

var responsesBody = capped("max_output_tokens", fields{
	"model": model, "models": each(otherModel), "stream": stream, "service_tier": tier,
	"multi_agent": multiAgent, "context_management": hides, "plugins": hides, "prompt_cache_options": cacheTTL,
	"background": background, "previous_response_id": earlierReply, "conversation": stored, "prompt": stored, "tools": openAITools,
	// A compaction stores nothing whatever it is told, and repeats ids that its caller chose.
	"store": func(r *reader) { r.stores = r.value().Kind() != 'f' && r.stores },
	"input": typed(fields{
		"container_id": earlierObject, "environment": object(fields{"container_id": earlierObject}),
		"id":      func(r *reader) { r.part.id = r.spanOf(skip) },
		"role":    func(r *reader) { r.part.hasRole = r.value() != nil },
		"content": inputParts, "tools": openAITools,
		"encrypted_content": func(r *reader) { r.part.encrypted = r.hasText() },
		"result":            fileBytes,
		// A tool's result is a string, or a list of the same parts as a message has.
		"output": toolOutput,
	}, func(r *reader, item part) {
		hasResult := item.dataBytes > int64(len(`""`))
		if item.kind == "image_generation_call" && hasResult {
			r.countFile(part{dataBytes: item.dataBytes, medium: image})
		}
		lookedUp := (item.kind == "" && !item.hasRole) || (item.kind == "reasoning" && !item.encrypted) || (item.kind == "image_generation_call" && !hasResult)
		if item.kind == "item_reference" || (item.id != span{} && lookedUp) {
			r.cite(r.Body[item.id.start:item.id.end])
		}
	}),
})

var multiAgent = objectThen(fields{"enabled": func(r *reader) { r.part.off = !r.flag() }}, func(r *reader, agents part) {
	if !agents.off {
		r.usesHosted("multi_agent")
	}
}, oneSpelling)

// hasText reads a value, and reports whether it is a string with something in it.
func (r *reader) hasText() bool {
	value := r.value()
	return value.Kind() == '"' && len(value) > len(`""`)
}

var fileParts = fields{
	"image_url": imageURL, "file_url": fileURL, "file_data": fileURL, "input_audio": recorded,
	"prompt_cache_breakpoint": cacheTTL,
}

var inputParts = typed(fileParts.with(fields{"file_id": stored}), hideUnknownPart)

var toolOutput = typed(fileParts.with(fields{
	"file_id": func(r *reader) { r.part.hasID = r.value() != nil },
}), func(r *reader, p part) {
	if p.hasID && hasAnyPrefix(p.kind, "input_", "computer_screenshot") {
		r.namesStored()
	}
})

var freeOpenAITools = freeTools{
	ofClient:   []string{"function", "custom", "namespace", "local_shell", "shell", "apply_patch", "computer"},
	ofProvider: []string{"tool_search", "mcp"},
}

var containerFiles = object(fields{"file_ids": stored})

var openAITools = typed(fields{
	"vector_store_ids": stored, "cache_control": cacheControl, "input_image_mask": object(fields{"file_id": stored}),
	"container": stringOr(earlierObject, containerFiles), "tunnel_id": stored, "search_context_size": searchSize,
	"execution": func(r *reader) { r.part.atClient = string(unquoted(r.value())) == "client" },
	"environment": typed(fields{
		"container_id": earlierObject, "file_ids": stored, "skills": object(fields{"skill_id": stored}),
	}, func(r *reader, p part) {
		if p.kind != "local" {
			r.usesHosted("shell")
		}
	}),
}, func(r *reader, p part) {
	if p.kind != "tool_search" || !p.atClient {
		freeOpenAITools.judge(r, p)
	}
})

var chatOutput = places{
	"content": at(output), "reasoning": at(output), "reasoning_content": at(output), "refusal": at(output),
	"tool_calls": at(output), "function_call": at(output), "audio": within(places{"transcript": at(output), "id": at(objectID)}),
	"annotations": within(places{"url_citation": at(citation)}),
}

var chatReply = &replyFormat{usage: "openai-chat", root: within(places{
	"usage": at(usage), "x_groq": within(places{"usage": at(usage)}), "model": at(modelName), "service_tier": at(tierName),
	"error": at(failure), "data": at(vectors),
	"choices": at(choice).holding(places{
		"delta": within(chatOutput), "message": within(chatOutput), "text": at(output), "finish_reason": at(finish),
		"usage": at(choiceUsage),
	}),
})}

func itemIDs() places {
	return places{
		"id": at(replyID), "container_id": at(objectID), "environment": within(places{"container_id": at(objectID)}),
	}
}

// responsePlaces are those of a whole response, which is a plain reply and is inside some events of a stream.
func responsePlaces(text role) places {
	return places{
		"usage": at(usage), "model": at(modelName), "service_tier": at(tierName),
		"id": at(replyID), "output": within(itemIDs().with(places{
			"type": at(itemType), "action": within(places{"type": at(actionType)}),
			"content": at(text), "arguments": at(text), "summary": at(text),
		})),
	}
}

var responsesReply = &replyFormat{
	usage: "openai-responses", lastEvents: []string{"response.completed", "response.incomplete", "response.failed"},
	root: within(responsePlaces(output).with(places{
		"type": at(eventType), "delta": at(output), "error": at(failure), "response": within(responsePlaces(none)),
		"item": within(itemIDs().with(places{
			"type": at(streamedItemType), "action": within(places{"type": at(streamedActionType)}),
		})),
	})),
}
