package draw

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"faultnet/internal/lazyregexp"
	"faultnet/internal/netio"
	"faultnet/internal/structure"
	"faultnet/netfile"
	"faultnet/petri"
)

const (
	// mostInOnePicture is the most places and transitions of a net of several components that is drawn whole.
	mostInOnePicture = 60
	// mostBoxes is the most that an overview should have.
	mostBoxes = 40
)

// WriteSVG draws a net, with a frame for each component. A large one gets an overview of its components instead,
// which links to a picture of each.
func WriteSVG(net *petri.Net, _ netfile.Options) (*netfile.Export, error) {
	s, err := newScene(net)
	if err != nil {
		return nil, err
	}
	var parts []*Part
	if len(s.labels) > mostInOnePicture {
		parts = Parts(net)
	}
	if len(parts) < 2 {
		return &netfile.Export{Data: stack(s.page("net", nil))}, nil
	}
	ids := map[string]string{}
	for i, part := range parts {
		ids[part.Component] = "component-" + strconv.Itoa(i+1)
	}
	pages := []Page{titled(overview(s, parts, ids), false)}
	if len(parts) > mostBoxes {
		pages = append(pages, titled(index(s, parts, ids), false))
	}
	for _, part := range parts {
		links := map[int]string{}
		for place, owner := range part.owners {
			links[place] = ids[owner]
		}
		page := s.of(part.Net).page(ids[part.Component], links)
		page.Title = s.title(part.Component)
		pages = append(pages, titled(page, true))
	}
	return &netfile.Export{Data: stack(pages...)}, nil
}

const overviewID = "overview"

var numbers = lazyregexp.New(`[0-9]+`)

// groups names the box of each part. If the components are too many, those whose names differ only in their numbers
// share one, and then those of each subsystem.
func groups(parts []*Part) []string {
	names, deepest := make([]string, len(parts)), 1
	for i, part := range parts {
		names[i], deepest = part.Component, max(deepest, 1+strings.Count(part.Component, "."))
	}
	for depth := deepest; depth > 0 && len(slices.Compact(slices.Sorted(slices.Values(names)))) > mostBoxes; depth-- {
		for i, part := range parts {
			path := strings.Split(numbers().ReplaceAllString(part.Component, "*"), ".")
			names[i] = strings.Join(path[:min(depth, len(path))], ".")
		}
	}
	return names
}

// overview has a box for each component, and an arrow to each that depends on it.
func overview(s *scene, parts []*Part, ids map[string]string) Page {
	members, boxOf := map[string][]*Part{}, map[string]int{}
	var names []string
	for i, name := range groups(parts) {
		if members[name] == nil {
			names = append(names, name)
		}
		members[name] = append(members[name], parts[i])
	}
	boxes := make([]Box, len(names))
	for i, name := range names {
		first, places, transitions := members[name][0].Component, 0, 0
		for _, part := range members[name] {
			boxOf[part.Component] = i
			places, transitions = places+len(part.Net.Places)-len(part.owners), transitions+len(part.Net.Transitions)
		}
		boxes[i] = Box{Title: s.title(first), Kind: fmt.Sprintf("places: %d, transitions: %d", places, transitions), Link: ids[first]}
		if count := len(members[name]); count > 1 {
			boxes[i].Title, boxes[i].Figure = name, fmt.Sprint(count, " components")
		}
	}
	page := diagram(boxes, influences(parts, boxOf))
	page.ID, page.Title = overviewID, "Overview of "+s.title("")+": each arrow leads from a cause to its effect"
	return page
}

// influences gives an arrow for each pair of boxes whose nets are joined.
func influences(parts []*Part, boxOf map[string]int) []Arrow {
	arrows := map[Arrow]bool{}
	for _, part := range parts {
		join := func(places []int, inwards bool) {
			for _, place := range places {
				owner, isOthers := part.owners[place]
				arrow := Arrow{From: boxOf[owner], To: boxOf[part.Component]}
				if !inwards {
					arrow.From, arrow.To = arrow.To, arrow.From
				}
				if isOthers && arrow.From != arrow.To {
					arrows[arrow] = true
				}
			}
		}
		for _, p := range part.Net.Places {
			join(structure.Places(p.Derived), true)
		}
		for i := range part.Net.Transitions {
			// An immediate transition that only empties a place is bookkeeping.
			if t := &part.Net.Transitions[i]; len(t.Outputs) > 0 || t.Timing != petri.Immediate {
				join(structure.Reads(part.Net, t), true)
			}
			for _, change := range structure.Changes(&part.Net.Transitions[i]) {
				join([]int{change.Place}, !change.Adds)
			}
		}
	}
	return slices.SortedFunc(maps.Keys(arrows), func(a, b Arrow) int { return cmp.Or(a.From-b.From, a.To-b.To) })
}

// index lists the components by name.
func index(s *scene, parts []*Part, ids map[string]string) Page {
	const lineHeight, leastWidth = 18, 1000
	column := 0
	for _, part := range parts {
		column = max(column, int(netio.FontWidth(s.title(part.Component), 12))+24)
	}
	columns := max(1, leastWidth/column)
	rows := (len(parts) + columns - 1) / columns
	var out pen
	for i, part := range slices.SortedFunc(slices.Values(parts), func(a, b *Part) int { return cmp.Compare(a.Component, b.Component) }) {
		out.linked(ids[part.Component], func() {
			out.text(titleIndent+i/rows*column, (i%rows+1)*lineHeight, `text-anchor="start" font-size="12"`, s.title(part.Component))
		})
	}
	return Page{ID: "index", Title: "Components", width: titleIndent + columns*column, height: (rows + 1) * lineHeight, body: out.Bytes()}
}

const titleIndent = 14

// titled writes the title of a page above it, perhaps with a link to the overview.
func titled(p Page, linked bool) Page {
	const height, size, linkWidth = 40, 16, 90
	var out pen
	end := titleIndent + int(netio.FontWidth(p.Title, 1.1*size))
	out.text(titleIndent, 28, `text-anchor="start" font-size="16" font-weight="bold"`, p.Title)
	if linked {
		out.linked(overviewID, func() { out.text(end+titleIndent, 28, `text-anchor="start" font-size="12"`, "overview") })
	}
	out.printf(`<g transform="translate(0 %d)">`+"\n%s</g>", height, p.body)
	p.width, p.height, p.body = max(p.width, end+linkWidth), p.height+height, out.Bytes()
	return p
}
