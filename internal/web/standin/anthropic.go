package standin

import "github.com/go-json-experiment/json/jsontext"

func (c *call) messages() {
	block, stop := object{"type": "text", "text": Answer}, "end_turn"
	if c.tool() != "" {
		block, stop = object{"type": "tool_use", "id": "toolu_1", "name": c.tool(), "input": jsontext.Value(ToolArguments)}, "tool_use"
	}
	message := func(output int, content ...object) object {
		return object{
			"id": "msg_standin", "type": "message", "role": "assistant", "model": c.Model, "content": content,
			"usage": object{"input_tokens": InputTokens, "output_tokens": output},
		}
	}
	if !c.Stream {
		whole := message(OutputTokens, block)
		whole["stop_reason"] = stop
		c.plain(whole)
		return
	}
	c.event("message_start", object{"message": message(1)})
	var deltas []object
	if c.tool() != "" {
		block["input"], deltas = object{}, []object{{"type": "input_json_delta", "partial_json": ToolArguments}}
	} else {
		block["text"] = ""
		for _, word := range words() {
			deltas = append(deltas, object{"type": "text_delta", "text": word})
		}
	}
	c.event("content_block_start", object{"index": 0, "content_block": block})
	for _, delta := range deltas {
		c.event("content_block_delta", object{"index": 0, "delta": delta})
	}
	c.event("content_block_stop", object{"index": 0})
	c.event("message_delta", object{"delta": object{"stop_reason": stop}, "usage": object{"output_tokens": OutputTokens}})
	c.event("message_stop", object{})
}
