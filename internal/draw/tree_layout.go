package draw

import (
	"math"
	"slices"
	"strconv"
)

// Sizes in a tree.
const (
	eventWidth   = 114 // of a description box
	eventGap     = 8
	trunkGap     = 10 // between the line to further rows of inputs, and those rows
	outletWidth  = 72 // of the transfer symbol beside the top of a piece
	nameSize     = 10.5
	nameHeight   = 12
	nameLines    = 7
	kindHeight   = 11
	figureHeight = 16
	stem         = 6 // between a box and its symbol
	symbolHeight = 32
	levelGap     = 28

	mostColumns = pageWidth / (eventWidth + eventGap)
	mostOnPage  = 60 // more events than fit
)

// spot is an event in a piece. Its x and level count from the gate above it.
type spot struct {
	event    int
	x, level int
	rows     [][]*spot // its inputs, unless they are in another piece
	trunk    int       // the x of the line that joins several rows
	contour            // of itself and all below
}

// contour holds how far each level reaches to either side (Reingold and Tilford 1981).
type contour struct{ left, right []int }

// cover widens a contour by another, moved to the right and down.
func (c *contour) cover(other contour, x, level int) {
	for i := range other.left {
		for len(c.left) <= level+i {
			c.left, c.right = append(c.left, math.MaxInt32), append(c.right, math.MinInt32)
		}
		c.left[level+i], c.right[level+i] = min(c.left[level+i], other.left[i]+x), max(c.right[level+i], other.right[i]+x)
	}
}

// clearance is how far to the right another contour must go to keep clear of this one.
func (c *contour) clearance(other contour) (x int) {
	for i := range min(len(c.right), len(other.left)) {
		x = max(x, c.right[i]+eventGap-other.left[i])
	}
	return x
}

func (c *contour) width() int { return slices.Max(c.right) - slices.Min(c.left) }

// piece is a part of a tree that is drawn as one.
type piece struct {
	*spot
	boxes      []int    // the height of the boxes on each level
	users      []*piece // those that transfer to it
	page, x, y int
}

func (p *piece) height() int { return p.top(len(p.boxes)) - levelGap/2 }

func (p *piece) top(level int) (y int) {
	for _, box := range p.boxes[:level] {
		y += box + stem + symbolHeight + levelGap
	}
	return y
}

// walk visits the spots, with their places in the piece.
func (s *spot) walk(x, level int, visit func(s *spot, x, level int)) {
	visit(s, x, level)
	for _, input := range slices.Concat(s.rows...) {
		input.walk(x+input.x, level+input.level, visit)
	}
}

// splitter cuts a tree into pieces. A gate with several users gets a piece of its own.
type splitter struct {
	events []Event // the tree's, and then one more for each gate whose inputs go on in another piece
	names  [][]string
	uses   []int
	labels []string    // such as G3 and E12
	first  map[int]int // the number of inputs in earlier pieces, for a gate that goes on
	pieces map[int]*piece
	roots  []int
}

func newSplitter(t *Tree) *splitter {
	n := len(t.Events)
	s := &splitter{
		events: slices.Clone(t.Events), names: make([][]string, n), uses: make([]int, n), labels: make([]string, n),
		first: map[int]int{}, pieces: map[int]*piece{}, roots: t.Roots,
	}
	for i, e := range s.events {
		s.names[i] = wrap(e.Name, nameSize, eventWidth-6, nameLines)
		for _, input := range e.Inputs {
			s.uses[input]++
		}
	}
	return s
}

// split gives the pieces from the top down, and numbers the events in that order. The first has less room.
func (s *splitter) split(room int) (pieces []*piece) {
	users, counts := map[int][]*piece{}, map[string]int{}
	for queue := slices.Clone(s.roots); len(queue) > 0; queue, room = queue[1:], pageRoom {
		p := s.grow(queue[0], room)
		pieces, s.pieces[p.event] = append(pieces, p), p
		p.walk(0, 0, func(at *spot, _, level int) {
			if s.first[at.event] > 0 {
				s.labels[at.event] = s.labels[p.event]
			} else if s.labels[at.event] == "" {
				letter := map[bool]string{true: "G", false: "E"}[s.isGate(at.event)]
				counts[letter]++
				s.labels[at.event] = letter + strconv.Itoa(counts[letter])
			}
			if level > 0 && at.rows == nil && s.isGate(at.event) {
				if s.first[at.event] > 0 { // it comes next
					queue = slices.Insert(queue, 1, at.event)
				} else if users[at.event] == nil && !slices.Contains(s.roots, at.event) {
					queue = append(queue, at.event)
				}
				users[at.event] = append(users[at.event], p)
			}
		})
	}
	for _, p := range pieces {
		p.users = users[p.event]
	}
	return pieces
}

func (s *splitter) isGate(event int) bool { return len(s.events[event].Inputs) > 0 }

// grow draws as much under a gate as fits. It rather transfers a subtree of half a page than cuts it in two.
func (s *splitter) grow(root, room int) *piece {
	open := map[int]bool{root: true}
	best := s.fit(root, open, room)
	if best == nil {
		best = s.shed(root, open, room)
	}
	for queue := slices.Clone(s.events[root].Inputs); len(queue) > 0; queue = queue[1:] {
		gate := queue[0]
		if !s.mayOpen(gate) {
			continue
		}
		whole, isSmall := s.under(gate)
		if isSmall {
			if p := s.try(root, open, whole, room); p != nil {
				best = p
				continue
			}
			if s.try(gate, map[int]bool{}, whole, pageRoom/2) != nil {
				continue
			}
		}
		if p := s.try(root, open, []int{gate}, room); p != nil {
			best, queue = p, append(queue, s.events[gate].Inputs...)
		}
	}
	return best
}

func (s *splitter) mayOpen(event int) bool {
	return s.isGate(event) && s.uses[event] == 1 && !slices.Contains(s.roots, event)
}

// under lists a gate and those below it that could be drawn with it, unless they are too many for a page.
func (s *splitter) under(gate int) (gates []int, isSmall bool) {
	gates = []int{gate}
	for i, count := 0, 0; i < len(gates); i++ {
		inputs := s.events[gates[i]].Inputs
		if count += len(inputs); count > mostOnPage {
			return nil, false
		}
		for _, input := range inputs {
			if s.mayOpen(input) {
				gates = append(gates, input)
			}
		}
	}
	return gates, true
}

// try opens some more gates, if the piece then still fits.
func (s *splitter) try(root int, open map[int]bool, gates []int, room int) *piece {
	for _, gate := range gates {
		open[gate] = true
	}
	p := s.fit(root, open, room)
	for _, gate := range gates {
		open[gate] = p != nil
	}
	return p
}

// shed leaves the last inputs of a gate to another piece, which repeats the gate.
func (s *splitter) shed(gate int, open map[int]bool, room int) *piece {
	all, rest := s.events[gate].Inputs, len(s.events)
	s.events, s.uses, s.labels = append(s.events, s.events[gate]), append(s.uses, 0), append(s.labels, "")
	s.names = append(s.names, s.names[gate])
	s.events[rest].Kind, s.events[rest].Figure = "further inputs", ""
	for shown := min(len(all), mostOnPage) - 2; ; shown-- {
		s.events[gate].Inputs, s.events[rest].Inputs = slices.Concat(all[:shown], []int{rest}), all[shown:]
		s.first[rest] = s.first[gate] + shown
		if p := s.fit(gate, open, room); p != nil {
			return p
		}
	}
}

// fit lays out the open gates, with as many inputs in a row as the page allows. It is nil if they do not fit.
func (s *splitter) fit(root int, open map[int]bool, room int) *piece {
	for _, columns := range []int{mostColumns, 4, 3} {
		p := &piece{spot: s.place(root, open, columns)}
		if p.spot == nil {
			return nil
		}
		if s.uses[root] > 0 || s.first[root] > 0 {
			p.left[0] -= outletWidth
		}
		p.boxes = make([]int, len(p.left))
		p.walk(0, 0, func(at *spot, _, level int) { p.boxes[level] = max(p.boxes[level], s.boxHeight(at.event)) })
		if p.width() <= pageWidth && p.height() <= room {
			return p
		}
	}
	return nil
}

func (e *Event) kindLines() []string { return wrap(e.Kind, 9, eventWidth-4, 3) }

func (s *splitter) boxHeight(event int) int {
	height := 8 + nameHeight*max(1, len(s.names[event]))
	height += kindHeight * len(s.events[event].kindLines())
	if s.events[event].Figure != "" {
		height += figureHeight
	}
	return height
}

// place lays out an event and the open gates under it. It is nil if a gate has far too many inputs.
func (s *splitter) place(event int, open map[int]bool, columns int) *spot {
	at := &spot{event: event, contour: contour{[]int{-eventWidth / 2}, []int{eventWidth / 2}}}
	inputs := s.events[event].Inputs
	if !open[event] || len(inputs) == 0 {
		return at
	}
	if len(inputs) > mostOnPage {
		return nil
	}
	rows := (len(inputs) + columns - 1) / columns
	inRow := (len(inputs) + rows - 1) / rows
	var contours []contour
	for _, input := range inputs {
		next, last := s.place(input, open, columns), len(at.rows)-1
		if next == nil {
			return nil
		}
		if last >= 0 {
			next.x = contours[last].clearance(next.contour)
		}
		if last < 0 || rows > 1 && (len(at.rows[last]) == inRow ||
			next.x+slices.Max(next.right)-slices.Min(contours[last].left) > pageWidth-trunkGap) {
			at.rows, contours, next.x, last = append(at.rows, nil), append(contours, contour{}), 0, last+1
		}
		at.rows[last] = append(at.rows[last], next)
		contours[last].cover(next.contour, next.x, 0)
	}
	at.hang(contours)
	return at
}

// hang puts the rows of inputs under their gate, one below the other.
func (s *spot) hang(rows []contour) {
	widest := 0
	for _, row := range rows {
		widest = max(widest, row.width())
	}
	s.trunk = -widest/2 - trunkGap
	for i, row := range s.rows {
		x, level := -row[len(row)-1].x/2, len(s.left)
		if len(rows) > 1 {
			x = -widest/2 - slices.Min(rows[i].left)
		}
		for _, input := range row {
			input.x, input.level = input.x+x, level
		}
		s.cover(rows[i], x, level)
	}
	for level := 1; level < len(s.left) && len(rows) > 1; level++ {
		s.left[level], s.right[level] = s.trunk, max(s.right[level], 0)
	}
}
