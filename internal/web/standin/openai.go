package standin

func (c *call) chat() {
	usage := object{"prompt_tokens": InputTokens, "completion_tokens": OutputTokens, "total_tokens": InputTokens + OutputTokens}
	reply := func(kind string, choices ...object) object {
		return object{"id": "chatcmpl-standin", "object": kind, "created": 1, "model": c.Model, "choices": choices}
	}
	message, finish := object{"role": "assistant", "content": Answer}, "stop"
	if c.tool() != "" {
		function := object{"name": c.tool(), "arguments": ToolArguments}
		message, finish = object{"role": "assistant", "tool_calls": []object{{"index": 0, "id": "call_1", "type": "function", "function": function}}}, "tool_calls"
	}
	if !c.Stream {
		whole := reply("chat.completion", object{"index": 0, "message": message, "finish_reason": finish})
		whole["usage"] = usage
		c.plain(whole)
		return
	}
	const chunk = "chat.completion.chunk"
	if c.tool() != "" {
		c.data(reply(chunk, object{"index": 0, "delta": message}))
	} else {
		for _, word := range words() {
			c.data(reply(chunk, object{"index": 0, "delta": object{"content": word}}))
		}
	}
	c.data(reply(chunk, object{"index": 0, "delta": object{}, "finish_reason": finish}))
	if last := reply(chunk); c.Options.IncludeUsage {
		last["usage"] = usage
		c.data(last)
	}
	c.write("text/event-stream", "data: [DONE]\n\n")
}

func (c *call) responses() {
	item := object{"type": "message", "id": "msg_1", "role": "assistant", "status": "completed", "content": []object{{"type": "output_text", "text": Answer}}}
	if c.tool() != "" {
		item = object{"type": "function_call", "id": "fc_1", "call_id": "call_1", "name": c.tool(), "arguments": ToolArguments}
	}
	response := object{"id": "resp_standin", "object": "response", "model": c.Model, "status": "in_progress", "output": []object{}}
	if c.Stream {
		c.event("response.created", object{"response": response})
		if c.tool() == "" {
			c.event("response.output_item.added", object{"output_index": 0, "item": object{"type": "message", "id": "msg_1", "role": "assistant", "content": []object{}}})
			for _, word := range words() {
				c.event("response.output_text.delta", object{"item_id": "msg_1", "delta": word})
			}
		}
		c.event("response.output_item.done", object{"output_index": 0, "item": item})
	}
	response["status"], response["output"] = "completed", []object{item}
	response["usage"] = object{"input_tokens": InputTokens, "output_tokens": OutputTokens, "total_tokens": InputTokens + OutputTokens}
	if c.Stream {
		c.event("response.completed", object{"response": response})
	} else {
		c.plain(response)
	}
}

var vector = []float64{0.25, -0.5}

func (c *call) embeddings() {
	c.plain(object{
		"object": "list", "model": c.Model, "data": []object{{"object": "embedding", "index": 0, "embedding": vector}},
		"usage": object{"prompt_tokens": InputTokens, "total_tokens": InputTokens},
	})
}
