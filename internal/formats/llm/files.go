package llm

import (
	"bytes"
	"strings"
)

// The rules for what a body has besides text: images, and files whose tokens cannot be told from their bytes.

// medium is how a provider reads a file.
type medium uint8

const (
	// opaque is a PDF, or has no stated type.
	opaque medium = iota
	image
	// recording is a video too, since that has sound.
	recording
	plainText
	// otherMedium may be read as text, or be unpacked into more than its bytes.
	otherMedium
)

// imageTypes begin the types of pictures that are counted by their pixels. SVG is text, and TIFF has pages.
var imageTypes = []string{
	"image/png", "image/jp", "image/webp", "image/gif", "image/hei", "image/bmp", "image/avif", "image/*",
}

// mediumOf takes a media type, and whatever follows it. JSON may have escaped its slash.
func mediumOf(mediaType string) medium {
	switch name := strings.ToLower(strings.ReplaceAll(mediaType, `\/`, "/")); {
	case hasAnyPrefix(name, imageTypes...):
		return image
	case hasAnyPrefix(name, "audio/", "video/"):
		return recording
	case hasAnyPrefix(name, "text/", "application/json"):
		return plainText
	case name == "" || hasAnyPrefix(name, "application/pdf", ";", ","):
		return opaque
	}
	return otherMedium
}

func mediaType(r *reader) { r.part.medium = mediumOf(r.text()) }
func fileBytes(r *reader) { r.part.dataBytes = int64(len(r.value())) }

// countFile takes a file's bytes out of the text, unless the provider may read them as text.
func (r *reader) countFile(file part) {
	if file.medium == image {
		r.Size.Images++
	} else if file.medium != plainText {
		r.Size.Hidden = true
	}
	if file.medium != plainText && file.medium != otherMedium {
		r.Size.TextBytes -= file.dataBytes
	}
	r.Size.AudioIn = r.Size.AudioIn || file.medium == recording
}

// fileAt reads a URL, which may be a data URL. What the provider would fetch is taken to be of this medium.
func fileAt(fetched medium) rule {
	return func(r *reader) {
		const longestStart = 64
		value := r.value()
		file := part{dataBytes: int64(len(value))}
		start := string(bytes.ToLower(value[:min(len(value), longestStart)]))
		if stated, inline := strings.CutPrefix(start, `"data:`); inline {
			file.medium = mediumOf(stated)
		} else if hasAnyPrefix(start, `"http:`, `"https:`) {
			file.medium = fetched
		}
		r.countFile(file)
	}
}

var fileURL = fileAt(opaque)

// imageURL is a URL, or an object that has one.
var imageURL = stringOr(fileAt(image), object(fields{"url": fileAt(image)}))

func recorded(r *reader) { r.countFile(part{dataBytes: int64(len(r.value())), medium: recording}) }

// hides is for a member with which the provider reads more than the body, unless it is empty or false.
func hides(r *reader) {
	if value := r.value(); !empty(value) && value.Kind() != 'f' {
		r.Size.Hidden = true
	}
}
