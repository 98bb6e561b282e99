package faultnet_test

import (
	"path"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"
)

// layers lists every package, from the bottom up. A package may import only those of lower layers.
var layers = []string{
	"internal/option internal/rulename internal/lazyregexp",
	"internal/diag internal/graph internal/units internal/work internal/numeric internal/output internal/rulebook",
	"internal/bdd internal/layered internal/selector",
	"internal/input internal/ctmc internal/cutset petri internal/aadl/syntax",
	"internal/structure internal/planner netfile internal/aadl/project internal/osatetree",
	"internal/causegraph internal/netio internal/aadl/instance internal/aadl/emv1",
	"internal/overlay",

	// Models become nets.
	"aadl internal/aadl/emv2 transform/internal/netbuild pnml timenet greatspn internal/draw",
	"aaxl internal/aadl/outline transform/internal/annex1 transform/internal/annex2",
	"transform",

	// Nets are solved.
	"solve/internal/statespace solve/internal/reduce",
	"solve/internal/markov solve/internal/nonmarkov solve/internal/passage",
	"solve/internal/phased",
	"solve/internal/decompose solve/internal/simulate",
	"solve/internal/solvable",
	"solve",

	"faulttree/internal/dft",
	"faulttree/internal/automaton",
	"faulttree/internal/modular",
	"faulttree",

	".",
	"safety/internal/whatif",
	"safety/internal/cause",
	"safety",
	"internal/present internal/qualify crosscheck",
	"safety/report results",
	"cmd/faultnet release",

	// Only tests use these.
	"internal/testkit internal/aadl/aadltest transform/internal/transformtest",
	"internal/formattest internal/compat internal/interpret internal/mutation",
}

// strangers lists, for some folders, the lower ones that they must know nothing of.
var strangers = map[string]string{
	"petri":              "aadl aaxl internal/aadl internal/input",
	"internal/structure": "aadl aaxl internal/aadl",
	"internal/planner":   "aadl aaxl internal/aadl",
	"internal/netio":     "aadl aaxl internal/aadl",
	"solve":              "aadl aaxl internal/aadl transform pnml timenet greatspn",
	"faulttree":          "aadl aaxl internal/aadl transform",
	"internal/aadl":      "petri",
}

func isIn(dir, folder string) bool { return dir == folder || strings.HasPrefix(dir, folder+"/") }

func TestImportsRunOneWay(t *testing.T) {
	layerOf := func(dir string) int {
		return slices.IndexFunc(layers, func(layer string) bool { return slices.Contains(strings.Fields(layer), dir) })
	}
	dirOf := func(importPath string) string { return path.Clean("./" + strings.TrimPrefix(importPath, "faultnet")) }
	loaded, err := packages.Load(&packages.Config{Mode: packages.NeedName | packages.NeedImports}, "./...")
	if err != nil || packages.PrintErrors(loaded) > 0 {
		t.Fatal("the packages do not load: ", err)
	}
	if listed := len(strings.Fields(strings.Join(layers, " "))); listed != len(loaded) {
		t.Errorf("the layers list %d packages, and there are %d", listed, len(loaded))
	}
	for _, pkg := range loaded {
		from := dirOf(pkg.PkgPath)
		if layerOf(from) < 0 {
			t.Errorf("%s is in no layer", from)
			continue
		}
		for imported := range pkg.Imports {
			if !isIn(imported, "faultnet") {
				continue
			}
			to := dirOf(imported)
			if layerOf(to) >= layerOf(from) {
				t.Errorf("%s imports %s, which is not below it", from, to)
			}
			for folder, unknown := range strangers {
				if isIn(from, folder) && slices.ContainsFunc(strings.Fields(unknown), func(other string) bool { return isIn(to, other) }) {
					t.Errorf("%s imports %s, of which %s must know nothing", from, to, folder)
				}
			}
		}
	}
}
