package draw

import (
	"bytes"
	"fmt"
	"strings"

	"faultnet/internal/netio"
	"faultnet/internal/structure"
	"faultnet/netfile"
	"faultnet/petri"
)

func quote(lines ...string) string {
	escape := strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`, "&", "&amp;")
	return `"` + escape.Replace(strings.TrimSpace(strings.Join(lines, "\n"))) + `"`
}

// WriteDOT writes a net for Graphviz, with a cluster for each component.
func WriteDOT(net *petri.Net, _ netfile.Options) (*netfile.Export, error) {
	s, err := newScene(net)
	if err != nil {
		return nil, err
	}
	var order []string
	clusters := map[string][]string{}
	add := func(component, node string) {
		if clusters[component] == nil {
			order = append(order, component)
		}
		clusters[component] = append(clusters[component], node)
	}
	// Graphviz keeps room for a label only inside its node.
	for p, place := range net.Places {
		style := "solid"
		if place.Derived != nil {
			style = "dashed"
		}
		add(place.Origin.Component, fmt.Sprintf("p%d [shape=ellipse, style=%s, label=%s, tooltip=%s];",
			p, style, quote(s.tokens(place), s.labels[p].Name, s.labels[p].Detail), quote(s.details[p])))
	}
	for i := range net.Transitions {
		t, node, ink := &net.Transitions[i], len(net.Places)+i, "black"
		if t.Timing == petri.Immediate {
			ink = "white"
		}
		add(t.Origin.Component, fmt.Sprintf("t%d [shape=box, style=filled, fillcolor=%s, fontcolor=%s, label=%s, tooltip=%s];",
			i, fill(t), ink, quote(s.labels[node].Name, s.labels[node].Detail), quote(s.details[node])))
	}
	var out bytes.Buffer
	fmt.Fprintf(&out, "digraph %s {\n  graph [rankdir=LR, fontname=Helvetica];\n  node [fontname=Helvetica, fontsize=11];\n",
		quote(s.title("")))
	for i, component := range order {
		fmt.Fprintf(&out, "  subgraph cluster%d {\n    label=%s; style=rounded; color=gray60;\n    %s\n  }\n",
			i, quote(s.title(component)), strings.Join(clusters[component], "\n    "))
	}
	s.edges(&out)
	out.WriteString("}\n")
	return &netfile.Export{Data: out.Bytes()}, nil
}

func (s *scene) edges(out *bytes.Buffer) {
	forms := [...]string{
		netio.Input: "p%[1]d -> t%[2]d [", netio.Output: "t%[2]d -> p%[1]d [",
		netio.Test: "p%[1]d -> t%[2]d [arrowhead=none, ", netio.Inhibitor: "p%[1]d -> t%[2]d [arrowhead=odot, ",
	}
	for i := range s.net.Transitions {
		t := &s.net.Transitions[i]
		for kind, form := range forms {
			for _, a := range *netio.Arcs(t, netio.ArcKind(kind)) {
				fmt.Fprintf(out, "  "+form+"label=%[3]s];\n", a.Place, i, quote(s.weight(a)))
			}
		}
		for _, p := range read(t) {
			fmt.Fprintf(out, "  p%d -> t%d [style=dotted, arrowhead=none];\n", p, i)
		}
	}
	for p, place := range s.net.Places {
		for _, source := range structure.LeafIndices(petri.OpTokens, place.Derived) {
			fmt.Fprintf(out, "  p%d -> p%d [style=dotted, arrowhead=vee];\n", source, p)
		}
	}
}
