package draw

import (
	"bytes"
	"fmt"
	"html"

	"faultnet/internal/output"
)

// An A4 sheet, and the room on it, in units of a quarter of a millimetre.
const (
	sheetWidth, sheetHeight = 840, 1188
	pageWidth, pageHeight   = 760, 1068
)

// Colours.
const (
	ink   = "#1f2933"
	muted = "#52606d"
	link  = "#0b5394"
)

// Page is one of some pictures that link to each other.
type Page struct {
	ID, Title     string
	width, height int
	body          []byte
}

// SVG gives the page as an element for an HTML page. Its links work if the other pages are there too.
func (p Page) SVG() []byte { return p.at(0, 0) }

func (p Page) at(x, y int) []byte {
	return fmt.Appendf(nil, `<svg xmlns="http://www.w3.org/2000/svg" id="%s" x="%d" y="%d" width="%d" height="%d" `+
		`viewBox="0 0 %[4]d %[5]d" font-family="%s" font-size="11" text-anchor="middle" fill="%s" aria-label="%s">`+"\n%s</svg>\n",
		escape(p.ID), x, y, p.width, p.height, sansSerif, ink, escape(p.Title), p.body)
}

// Sheets gives a file with each page on an A4 sheet, one below the other. A single sheet ends with its page.
func Sheets(pages []Page) []byte {
	const left, top = (sheetWidth - pageWidth) / 2, (sheetHeight - pageHeight) / 2
	height := len(pages) * sheetHeight
	if len(pages) == 1 {
		height = pages[0].height + 2*top
	}
	var out pen
	out.printf(`<svg xmlns="http://www.w3.org/2000/svg" width="%gmm" height="%gmm" viewBox="0 0 %d %d">`,
		sheetWidth/4.0, float64(height)/4, sheetWidth, height)
	out.printf(`<style>@page { size: A4; margin: 0 } @media print { .edge { display: none } }</style>`)
	out.printf(`<rect width="100%%" height="100%%" fill="white"/>`)
	for i, p := range pages {
		if i > 0 {
			out.printf(`<path class="edge" d="M0 %dh%d" stroke="#9aa5b1" stroke-dasharray="6 4"/>`, i*sheetHeight, sheetWidth)
		}
		out.Write(p.at(left, i*sheetHeight+top))
	}
	out.printf("</svg>")
	return out.Bytes()
}

// markers end the arrows of diagrams and the arcs of nets.
const markers = `<defs>
<marker id="plain" markerUnits="userSpaceOnUse" markerWidth="10" markerHeight="10" refX="9" refY="5" orient="auto">` +
	`<path d="M0 0L10 5L0 10z" fill="#7b8794"/></marker>
<marker id="strong" markerUnits="userSpaceOnUse" markerWidth="10" markerHeight="10" refX="9" refY="5" orient="auto">` +
	`<path d="M0 0L10 5L0 10z" fill="#b3410e"/></marker>
<marker id="head" markerWidth="9" markerHeight="8" refX="9" refY="4" orient="auto"><path d="M0 0L9 4L0 8z"/></marker>
<marker id="ring" markerWidth="10" markerHeight="10" refX="9" refY="5" orient="auto">` +
	`<circle cx="5" cy="5" r="4" fill="white" stroke="firebrick"/></marker>
</defs>`

// stack gives a file with some pages at their own sizes, one below the other.
func stack(pages ...Page) []byte {
	var body, out pen
	width, height := 0, 0
	for _, p := range pages {
		body.Write(p.at(0, height))
		width, height = max(width, p.width), height+p.height
	}
	out.printf(`<svg xmlns="http://www.w3.org/2000/svg" width="%[1]d" height="%[2]d" viewBox="0 0 %[1]d %[2]d">`, width, height)
	out.printf(`%s<rect width="100%%" height="100%%" fill="white"/>`+"\n%s</svg>", markers, body.Bytes())
	return out.Bytes()
}

// pen writes the elements of a picture.
type pen struct{ bytes.Buffer }

func (p *pen) printf(format string, args ...any) { fmt.Fprintf(p, format+"\n", args...) }

// text writes a line, unless it is empty. The style is a list of attributes.
func (p *pen) text(x, y int, style, text string) {
	if style != "" {
		style = " " + style
	}
	if text != "" {
		p.printf(`<text x="%d" y="%d"%s>%s</text>`, x, y, style, escape(text))
	}
}

// linked makes what draw writes a link to an element.
func (p *pen) linked(id string, draw func()) {
	p.printf(`<a href="#%s" fill="%s">`, escape(id), link)
	draw()
	p.printf("</a>")
}

// escape makes any text safe in XML.
func escape(text string) string { return html.EscapeString(output.Printable(text)) }
