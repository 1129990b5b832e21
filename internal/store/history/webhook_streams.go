package history

import (
	"strconv"
	"strings"
)

// WebhooksStream holds the webhooks and their settings.
const WebhooksStream = "webhooks"

const webhookProgressPrefix = "webhook-progress-"

// WebhookProgressStream returns the stream in which the delivery to the webhook with this serial is noted.
// It stands apart so that no node has to read all the notes.
func WebhookProgressStream(serial int64) string {
	return webhookProgressPrefix + strconv.FormatInt(serial, 10)
}

// NotesProgress reports whether a stream is a [WebhookProgressStream].
func NotesProgress(stream string) bool { return strings.HasPrefix(stream, webhookProgressPrefix) }
