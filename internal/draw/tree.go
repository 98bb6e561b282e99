package draw

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"faultnet/internal/netio"
)

// Tree is a fault tree to draw. Its events may be shared, but form no cycle.
type Tree struct {
	Title string
	// Summary stands under the title, Footer at the foot of each page, and Notes after the last gate.
	Summary []string
	Footer  string
	Notes   []string
	Events  []Event
	// Roots holds the top event, and then any gates without an output that bear on it.
	Roots []int
}

// Event is a description box with the symbol under it.
type Event struct {
	Name, Kind string // the text of the box
	Figure     string // the foot of the box
	Caption    string // under the symbol of an event without inputs
	Symbol     Symbol
	Needed     int // of the inputs of a Vote
	Inputs     []int
}

// Sizes on a page of a tree.
const (
	headerHeight = 30
	footerHeight = 24
	noteSize     = 10.5
	noteHeight   = 14
	noteLines    = 12 // the most for one note
	pieceGap     = 16
	pageRoom     = pageHeight - headerHeight - footerHeight
)

// Pages splits a tree by transfer symbols, so that each page fits on A4. Every identifier starts with the prefix.
func (t *Tree) Pages(prefix string) []Page {
	summary := paragraphs(t.Summary)
	summary = summary[:min(len(summary), pageRoom/3/noteHeight)]
	used := noteHeight*len(summary) + pieceGap
	s := newSplitter(t)
	pieces := s.split(pageRoom - used)
	sheets := []*treePage{{used: used}}
	for _, p := range pieces {
		if !sheets[len(sheets)-1].add(p) {
			sheets = append(sheets, &treePage{})
			sheets[len(sheets)-1].add(p)
		}
		p.page = len(sheets)
	}
	painter := &treePainter{splitter: s, prefix: prefix}
	sheets[0].write(summary, 0)
	for _, sheet := range sheets {
		for _, p := range sheet.pieces {
			painter.piece(&sheet.pen, p, (pageWidth-sheet.shelves[p.y])/2)
		}
	}
	for notes := paragraphs(t.Notes); len(notes) > 0; {
		sheet := sheets[len(sheets)-1]
		if fit := min(len(notes), (pageRoom-sheet.used)/noteHeight); fit >= min(len(notes), noteLines) {
			sheet.write(notes[:fit], sheet.used)
			sheet.used, notes = sheet.used+fit*noteHeight, notes[fit:]
		} else {
			sheets = append(sheets, &treePage{})
		}
	}
	pages := make([]Page, len(sheets))
	for i, sheet := range sheets {
		pages[i] = sheet.finish(t, prefix, i+1, len(sheets))
	}
	return pages
}

func paragraphs(texts []string) (lines []string) {
	for _, text := range texts {
		lines = append(lines, wrap(text, noteSize, pageWidth, noteLines)...)
	}
	return lines
}

// treePage holds pieces side by side on shelves.
type treePage struct {
	pen
	pieces  []*piece
	shelves map[int]int // the width of each, by its top
	used    int         // of the height
}

// add puts a piece on the last shelf or a new one, if there is room.
func (p *treePage) add(next *piece) bool {
	next.x, next.y = 0, p.used
	if len(p.pieces) > 0 {
		last := p.pieces[len(p.pieces)-1]
		if x := p.shelves[last.y] + pieceGap; x+next.width() <= pageWidth {
			next.x, next.y = x, last.y
		}
	} else {
		p.shelves = map[int]int{}
	}
	if len(p.pieces) > 0 && next.y+next.height() > pageRoom {
		return false
	}
	p.pieces, p.shelves[next.y] = append(p.pieces, next), next.x+next.width()
	p.used = max(p.used, next.y+next.height()+pieceGap)
	return true
}

func (p *treePage) write(lines []string, y int) {
	for i, line := range lines {
		p.text(0, headerHeight+y+(i+1)*noteHeight-4, fmt.Sprintf(`text-anchor="start" font-size="%g"`, noteSize), line)
	}
}

func (p *treePage) finish(t *Tree, prefix string, number, count int) Page {
	const numberWidth, titleSize = 110, 14
	const bold = 1.1 // as wide as plain text
	height := headerHeight + min(p.used, pageRoom) + footerHeight
	page := Page{ID: prefix + "-page-" + strconv.Itoa(number), Title: t.Title, width: pageWidth, height: height}
	p.text(0, 15, `text-anchor="start" font-size="14" font-weight="bold"`, clip(t.Title, titleSize*bold, pageWidth-numberWidth))
	if count > 1 {
		page.Title += fmt.Sprintf(", page %d of %d", number, count)
		p.text(pageWidth, 15, `text-anchor="end"`, fmt.Sprintf("Page %d of %d", number, count))
	}
	if number > 1 {
		p.text(0, height-5, `text-anchor="start" font-size="10" fill="`+muted+`"`, clip(t.Footer, 10, pageWidth))
	}
	p.printf(`<path d="M0 22h%d" stroke="#9aa5b1"/>`, pageWidth)
	page.body = p.Bytes()
	return page
}

// clip cuts a text down to a width.
func clip(text string, size, width float64) string {
	if netio.FontWidth(text, size) <= width {
		return text
	}
	runes := []rune(text)
	return strings.TrimSpace(string(runes[:lineEnd(runes, size, width-size)])) + "…"
}

// pageList gives "page 1" or "pages 1, 4".
func pageList(pieces []*piece) string {
	var numbers []int
	for _, p := range pieces {
		numbers = append(numbers, p.page)
	}
	slices.Sort(numbers)
	numbers = slices.Compact(numbers)
	if len(numbers) == 1 {
		return fmt.Sprint("page ", numbers[0])
	}
	return "pages " + strings.ReplaceAll(strings.Trim(fmt.Sprint(numbers), "[]"), " ", ", ")
}
