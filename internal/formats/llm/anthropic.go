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

var messagesBody = capped("max_tokens", fields{
	"model": model, "stream": stream, "service_tier": tier, "speed": speed, "inference_geo": region,
	"cache_control": cacheControl, "container": anthropicContainer, "thread": thread, "fallbacks": fallbacks, "thinking": thinking,
	"system": contentBlocks, "messages": object(fields{"content": contentBlocks}), "tools": anthropicTools,
	"mcp_servers": hides, "resumption": object(fields{"token": hides}),
	"context_management": object(fields{"edits": typed(fields{}, func(r *reader, edit part) {
		// The other edits only clear input away. A compaction is one more pass over it.
		r.Size.Hidden = r.Size.Hidden || !strings.HasPrefix(edit.kind, "clear_")
	})}),
})

// A skill is stored if it is the operator's, and runs at the provider in any case.
var anthropicContainer = stringOr(earlierObject, object(fields{"id": earlierObject, "skills": stored}))

var threadFields = typed(fields{"previous_message_id": earlierReply}, func(r *reader, thread part) {
	if r.stores = true; thread.kind != "create" && thread.kind != "continue" {
		r.namesStored()
	}
})

var thread = stringOr(stored, threadFields)

var freeAnthropicTools = freeTools{
	ofClient:   []string{"custom", "bash_2", "text_editor_2", "computer_", "memory_", "wait_", "browser_toolset_"},
	ofProvider: []string{"tool_search_tool_", "web_fetch_", "mcp_toolset", "advisor_"},
}

var anthropicTools = typed(fields{
	"model": otherModel, "max_tokens": ownCap, "cache_control": cacheControl, "caching": cacheControl,
	"max_uses": func(r *reader) { r.part.uses = r.count() },
}, func(r *reader, tool part) {
	freeAnthropicTools.judge(r, tool)
	if strings.HasPrefix(tool.kind, "advisor_") { // The call's own cap does not bind it.
		r.needsCap(tool, capField{name: "max_tokens"})
	}
})

// toolChange is in a block that adds a tool in the middle of a conversation.
var toolChange = object(fields{"definition": anthropicTools})

// AsksForLongContext reports whether the values of an Anthropic-Beta header lift a model's largest input.
func AsksForLongContext(betas []string) bool {
	return slices.ContainsFunc(betas, func(list string) bool { return strings.Contains(strings.ToLower(list), "context-1m") })
}

var fallback = object(fields{"model": otherModel, "max_tokens": extraCap, "speed": speed, "thinking": thinking})

// fallbacks are a list of models, or a word that leaves the choice to the provider.
var fallbacks = each(stringOr(func(r *reader) {
	r.value()
	r.mayUse("")
}, fallback))

// blocks reads content. A tool's result and a document can hold blocks in their turn, which inner reads.
func blocks(inner rule) rule {
	fetched := object(fields{"content": inner}) // What the provider fetched earlier is an object with a document.
	return typed(fields{
		"cache_control": cacheControl, "file_id": func(r *reader) { r.part.hasID = r.value() != nil },
		"tool": toolChange, "tool_changes": object(fields{"tool": toolChange, "cache_control": cacheControl}),
		"content": func(r *reader) {
			if r.peek() == '[' {
				inner(r)
			} else {
				fetched(r)
			}
		},
		"source": typed(fields{
			"file_id": stored, "content": listed(inner), "data": fileBytes, "media_type": mediaType,
			"url": func(r *reader) {
				r.part.links++
				r.value()
			},
		}, func(r *reader, source part) {
			r.part.links += source.links
			if source.kind == "base64" {
				r.countFile(source)
			}
		}),
	}, func(r *reader, block part) {
		switch {
		case block.kind == "container_upload" && block.hasID:
			r.namesStored()
		case block.kind == "image":
			r.Size.Images += block.links
		case block.links > 0:
			r.Size.Hidden = true
		}
	})
}

// The deepest that the API goes is an image, in a document, in a tool's result.
var contentBlocks = blocks(blocks(blocks(skip)))

var (
	containerID = within(places{"id": at(objectID)})
	// A block with a trigger marks where a fallback took over.
	trigger     = at(handover).holding(places{"category": at(handoverCategory)})
	stopDetails = within(places{"category": at(stopCategory)})
)

var messagesReply = &replyFormat{usage: "anthropic", runningTotals: true, lastEvents: []string{"message_stop"}, root: within(places{
	"type": at(eventType), "usage": at(usage), "model": at(modelName), "error": at(failure),
	"stop_reason": at(stopReason), "stop_details": stopDetails, "id": at(replyID), "container": containerID,
	"content": within(places{
		"text": at(output), "thinking": at(output), "input": at(output), "content": at(output), "data": at(output),
		"trigger": trigger,
	}),
	"message":       within(places{"id": at(replyID), "container": containerID, "usage": at(usage), "model": at(modelName)}),
	"content_block": within(places{"to": within(places{"model": at(modelName)}), "trigger": trigger}),
	"delta": within(places{
		"text": at(output), "thinking": at(output), "partial_json": at(output), "content": at(output),
		"stop_reason": at(stopReason), "stop_details": stopDetails, "container": containerID,
	}),
})}
