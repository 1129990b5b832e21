package console

import (
	"bytes"
	_ "embed"
	"html/template"
)

//go:embed page.html
var pageTemplate string

// page is what differs between the console's HTML and the portal's.
type page struct {
	Root, Script, NoScript string
	// Keeps is the name under which the browser stores the user's token or key.
	Keeps string
}

// pages are served beside the static files.
var pages = map[string][]byte{
	"/index.html":  page{"/console", "main.js", "The console needs JavaScript. 控制台需要启用 JavaScript。", "keyledger.token"}.render(),
	"/portal.html": page{"/portal", "portal.js", "This page needs JavaScript. 此页面需要启用 JavaScript。", "keyledger.customerKey"}.render(),
}

func (p page) render() []byte {
	var html bytes.Buffer
	if err := template.Must(template.New("page").Parse(pageTemplate)).Execute(&html, p); err != nil {
		panic(err)
	}
	return html.Bytes()
}
