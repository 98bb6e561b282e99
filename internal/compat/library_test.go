package compat

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"

	"faultnet/internal/testkit"
)

// features lists what a package exports, without the names of parameters, which may change.
func features(pkg *types.Package) []string {
	var lines []string
	add := func(format string, args ...any) { lines = append(lines, pkg.Path()+": "+fmt.Sprintf(format, args...)) }
	spell := func(t types.Type) string { return types.TypeString(unnamed(t), types.RelativeTo(pkg)) }
	for _, name := range pkg.Scope().Names() {
		switch object := pkg.Scope().Lookup(name).(type) {
		case *types.Const:
			if object.Exported() {
				add("const %s %s = %s", name, spell(object.Type()), object.Val())
			}
		case *types.TypeName:
			if object.Exported() {
				for _, line := range typeFeatures(object, spell) {
					add("type %s %s", name, line)
				}
			}
		default:
			// No other module can call a function that takes an internal type.
			if object.Exported() && !strings.Contains(spell(object.Type()), "faultnet/internal/planner.") {
				add("%s %s", name, spell(object.Type()))
			}
		}
	}
	return lines
}

func typeFeatures(object *types.TypeName, spell func(types.Type) string) []string {
	lines := []string{"struct"}
	if fields, ok := object.Type().Underlying().(*types.Struct); ok {
		for field := range fields.Fields() {
			if field.Exported() {
				lines = append(lines, "field "+field.Name()+" "+spell(field.Type()))
			}
		}
	} else {
		lines[0] = spell(object.Type().Underlying())
	}
	byValue := types.NewMethodSet(object.Type())
	for method := range types.NewMethodSet(types.NewPointer(object.Type())).Methods() {
		if name := method.Obj().Name(); method.Obj().Exported() {
			lines = append(lines, "pointer method "+name+" "+spell(method.Type()))
			if byValue.Lookup(nil, name) != nil {
				lines = append(lines, "method "+name)
			}
		}
	}
	return lines
}

func unnamed(t types.Type) types.Type {
	signature, ok := t.(*types.Signature)
	if !ok || signature.TypeParams() != nil {
		return t
	}
	strip := func(tuple *types.Tuple) *types.Tuple {
		var list []*types.Var
		for v := range tuple.Variables() {
			list = append(list, types.NewParam(token.NoPos, nil, "", unnamed(v.Type())))
		}
		return types.NewTuple(list...)
	}
	return types.NewSignatureType(nil, nil, nil, strip(signature.Params()), strip(signature.Results()), signature.Variadic())
}

func TestTheLibraryKeepsItsPromise(t *testing.T) {
	loaded, err := packages.Load(&packages.Config{Mode: packages.NeedName | packages.NeedTypes, Dir: testkit.Root(t)}, "./...")
	if err != nil || packages.PrintErrors(loaded) > 0 {
		t.Fatal("the packages do not load: ", err)
	}
	var all []string
	for _, pkg := range loaded {
		if pkg.Name != "main" && !strings.Contains(pkg.PkgPath, "/internal") {
			all = append(all, features(pkg.Types)...)
		}
	}
	Check(t, "library.txt", all)
}

func TestBreaksAreFound(t *testing.T) {
	of := func(source string) []string {
		files := token.NewFileSet()
		file, err := parser.ParseFile(files, "p.go", "package p;"+source, 0)
		if err != nil {
			t.Fatal(err)
		}
		pkg, err := new(types.Config).Check("p", files, []*ast.File{file}, nil)
		if err != nil {
			t.Fatal(err)
		}
		return features(pkg)
	}
	const released = "type T struct{ A int }; func (T) M(x int) {}; const C = 1"
	for change, breaks := range map[[2]string]bool{
		{"x int", "y int"}: false, {"A int", "A, B int; c bool"}: false,
		{"x int", "x, y int"}: true, {"A int", "A uint"}: true, {"(T)", "(*T)"}: true, {"C = 1", "C = 2"}: true,
	} {
		gone, _ := Compare(of(released), of(strings.Replace(released, change[0], change[1], 1)))
		if breaks != (len(gone) > 0) {
			t.Errorf("changing %q to %q loses %q", change[0], change[1], gone)
		}
	}
}
