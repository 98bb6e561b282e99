package draw

import (
	"fmt"
	"slices"
	"strconv"
)

// Symbol is the sign of an event or a gate, as in IEC 61025 and NUREG-0492. It is a key of symbols.
type Symbol string

// Some of the symbols.
const (
	Basic       Symbol = "basic"
	Undeveloped Symbol = "undeveloped"
	House       Symbol = "house"
	And         Symbol = "and"
	Or          Symbol = "or"
	Vote        Symbol = "vote"
	transfer    Symbol = "transfer"
)

// The outlines that several symbols share. Each hangs from its top, and ends symbolHeight below.
const (
	andOutline     = "m-18 32v-14a18 18 0 0 1 36 0v14z"
	orOutline      = "q-19 8-18 32q18-10 36 0q1-24-18-32z"
	boxOutline     = "h-22v32h44v-32z"
	triggerOutline = "h-14l-10 16l10 16h36v-32z"
)

// symbols holds the outline of each, the word in it and where that stands, and where the line to the inputs starts.
var symbols = map[Symbol]struct {
	outline, word  string
	baseline, foot int
}{
	Basic:          {"a16 16 0 0 0 0 32a16 16 0 0 0 0-32z", "", 0, 32},
	Undeveloped:    {"l-21 16l21 16l21-16z", "", 0, 32},
	House:          {"l-16 12v20h32v-20z", "", 0, 32},
	And:            {andOutline, "AND", 23, 32},
	Or:             {orOutline, "OR", 21, 27},
	Vote:           {orOutline, "", 22, 27},
	"xor":          {orOutline + "m-18 37q18-10 36 0", "XOR", 22, 32},
	"not":          {"a4 4 0 0 0 0 8a4 4 0 0 0 0-8zm0 8l-19 24h38z", "NOT", 30, 32},
	"pand":         {andOutline + "l18-32l18 32", "PAND", 30, 32},
	"por":          {orOutline + "m-18 32l18-32l18 32", "POR", 25, 27},
	"sand":         {andOutline + "m8-7h20m-4-3l4 3l-4 3", "SAND", 19, 32},
	"spare":        {boxOutline + "m-22 16h44m-30 0v16m15 0v-16", "SPARE", 12, 32},
	"fdep":         {triggerOutline, "FDEP", 19, 32},
	"common cause": {triggerOutline, "CCF", 19, 32},
	"seq":          {boxOutline + "m-14 23h28m-4-3l4 3l-4 3", "SEQ", 14, 32},
	"mutex":        {boxOutline, "MUTEX", 19, 32},
	"inspection":   {boxOutline, "INSP", 19, 32},
	transfer:       {"l-19 32h38z", "", 0, 32},
}

// role says what an input is to a gate for which their order matters.
func (s Symbol) role(input int) string {
	first, others := "", ""
	switch s {
	case "spare":
		first, others = "primary", "spare "+strconv.Itoa(input)
	case "fdep", "common cause":
		first, others = "trigger", "dependent"
	case "pand", "por", "sand", "seq":
		return strconv.Itoa(input + 1)
	}
	if input == 0 {
		return first
	}
	return others
}

const (
	smallText = `font-size="9"`
	faintText = smallText + ` fill="` + muted + `"`
	drop      = 11 // from the line that joins some inputs to their boxes
)

type treePainter struct {
	*splitter
	*pen
	prefix string
}

func (t *treePainter) anchor(event int) string { return t.prefix + "-gate-" + strconv.Itoa(event) }

// piece draws a piece, moved to the right from its place on the shelf.
func (t *treePainter) piece(out *pen, p *piece, indent int) {
	t.pen = out
	left, top := indent+p.x-slices.Min(p.left), headerHeight+p.y
	p.walk(left, 0, func(at *spot, x, level int) {
		y, e := top+p.top(level), &t.events[at.event]
		symbol, foot := e.Symbol, y+p.boxes[level]+stem
		if at.rows == nil && t.isGate(at.event) {
			symbol = transfer
		}
		id := ""
		if level == 0 {
			id = fmt.Sprintf(` id="%s"`, escape(t.anchor(at.event)))
		}
		t.printf(`<g class="%s"%s><title>%s</title>`, symbol, id, escape(e.Name))
		t.box(at.event, x, y, p.boxes[level])
		t.text(x-26, foot+13, `text-anchor="end" `+faintText, t.labels[at.event])
		if symbol == transfer {
			t.transfer(x, foot, t.anchor(at.event), []string{pageList([]*piece{t.pieces[at.event]})})
		} else {
			t.symbol(at.event, x, foot)
		}
		t.lines(at, x, foot+symbols[symbol].foot, func(below int) int { return top + p.top(level+below) })
		t.printf("</g>")
	})
	if p.users != nil {
		x := left - eventWidth/2 - outletWidth/2
		t.printf(`<path d="M%d %dH%d" stroke="%s"/>`, x+9, top+16, left-eventWidth/2, ink)
		t.transfer(x, top, t.anchor(p.users[0].event), wrap("to "+pageList(p.users), 9, outletWidth-6, 3))
	}
}

func (t *treePainter) box(event, x, y, height int) {
	e, left := &t.events[event], x-eventWidth/2
	t.printf(`<rect x="%d" y="%d" width="%d" height="%d" fill="#f5f7fa" stroke="%s"/>`, left, y, eventWidth, height, ink)
	t.printf(`<path d="M%d %dv%d" stroke="%s"/>`, x, y+height, stem, ink)
	if e.Figure != "" {
		t.printf(`<path d="M%d %dh%d" stroke="#9aa5b1"/>`, left, y+height-figureHeight, eventWidth)
		t.text(x, y+height-4, `font-size="10" font-weight="bold"`, e.Figure)
	}
	y += (height-t.boxHeight(event))/2 + 1
	for _, line := range t.names[event] {
		y += nameHeight
		t.text(x, y, fmt.Sprintf(`font-size="%g"`, nameSize), line)
	}
	for _, line := range e.kindLines() {
		y += kindHeight
		t.text(x, y, faintText, line)
	}
}

func (t *treePainter) outline(s Symbol, x, y int, colour string) {
	t.printf(`<path d="M%d %d%s" fill="white" stroke="%s"/>`, x, y, symbols[s].outline, colour)
}

func (t *treePainter) symbol(event, x, y int) {
	e := &t.events[event]
	t.outline(e.Symbol, x, y, ink)
	word := symbols[e.Symbol].word
	if e.Symbol == Vote {
		word = fmt.Sprintf("%d/%d", e.Needed, t.total(event))
	}
	t.text(x, y+symbols[e.Symbol].baseline, `font-size="8.5"`, word)
	t.text(x, y+symbolHeight+11, smallText, clip(e.Caption, 9, eventWidth+eventGap/2))
}

// total counts the inputs of a gate in all its pieces.
func (t *treePainter) total(gate int) int {
	inputs := t.events[gate].Inputs
	if last := inputs[len(inputs)-1]; t.first[last] > 0 {
		return t.total(last)
	}
	return t.first[gate] + len(inputs)
}

func (t *treePainter) transfer(x, y int, target string, caption []string) {
	t.linked(target, func() {
		t.outline(transfer, x, y, link)
		for i, line := range caption {
			t.text(x, y+symbolHeight+11+10*i, smallText, line)
		}
	})
}

// lines joins the foot of a gate to its inputs.
func (t *treePainter) lines(at *spot, x, foot int, top func(level int) int) {
	if at.rows == nil {
		return
	}
	first := top(1) - drop
	path, count := fmt.Sprintf("M%d %dV%d", x, foot, first), t.first[at.event]
	for i, row := range at.rows {
		y, from, to := top(row[0].level)-drop, x+row[0].x, x+row[len(row)-1].x
		if len(at.rows) > 1 {
			from = x + at.trunk
		}
		if i == 0 {
			to = max(to, x)
		} else if i == len(at.rows)-1 {
			path += fmt.Sprintf("M%d %dV%d", from, first, y)
		}
		path += fmt.Sprintf("M%d %dH%d", from, y, to)
		for _, input := range row {
			path += fmt.Sprintf("M%d %dv%d", x+input.x, y, drop)
			if t.first[input.event] == 0 {
				t.text(x+input.x+3, y+drop-2, `text-anchor="start" `+faintText, t.events[at.event].Symbol.role(count))
			}
			count++
		}
	}
	t.printf(`<path d="%s" fill="none" stroke="%s"/>`, path, ink)
}
