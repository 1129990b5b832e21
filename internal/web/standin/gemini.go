package standin

import (
	"net/http"

	"github.com/go-json-experiment/json/jsontext"
)

func (c *call) gemini(method string, asEvents bool) {
	switch method {
	case "generateContent":
		c.plain(c.candidates([]string{Answer})[0])
	case "streamGenerateContent":
		before := "["
		for _, chunk := range c.candidates(words()) {
			if asEvents {
				c.write("text/event-stream", "data: %s\r\n\r\n", encode(chunk))
			} else {
				c.write("application/json", "%s%s", before, encode(chunk))
			}
			before = ",\r\n"
		}
		if !asEvents {
			c.write("application/json", "]")
		}
	case "embedContent":
		c.plain(object{"embedding": object{"values": vector}})
	case "batchEmbedContents":
		c.plain(object{"embeddings": []object{{"values": vector}}})
	case "countTokens":
		c.plain(object{"totalTokens": InputTokens})
	default:
		c.fail(http.StatusNotFound, "The stand-in has no such method.")
	}
}

// candidates returns a chunk for each text, or one for a tool's call, with running totals.
func (c *call) candidates(texts []string) (chunks []object) {
	var parts []object
	for _, text := range texts {
		parts = append(parts, object{"text": text})
	}
	if c.tool() != "" {
		parts = []object{{"functionCall": object{"name": c.tool(), "args": jsontext.Value(ToolArguments)}}}
	}
	for i, part := range parts {
		candidate, output := object{"index": 0, "content": object{"role": "model", "parts": []object{part}}}, OutputTokens*(i+1)/len(parts)
		if i == len(parts)-1 {
			candidate["finishReason"] = "STOP"
		}
		chunks = append(chunks, object{
			"candidates": []object{candidate}, "modelVersion": c.Model,
			"usageMetadata": object{"promptTokenCount": InputTokens, "candidatesTokenCount": output, "totalTokenCount": InputTokens + output},
		})
	}
	return chunks
}
