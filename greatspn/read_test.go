package greatspn

import (
	"bytes"
	"testing"

	"faultnet/internal/formattest"
	"faultnet/netfile"
	"faultnet/petri"
)

// In both files two units fail at rate 1 and are repaired at rate 3, each on its own.
const project = `<project name="p" version="121">
<gspn name="units"><nodes>
<place name="Up" marking="N"/><place name="Down"/>
<transition name="fail" type="EXP" delay="lambda"/>
<transition name="repair" type="EXP" delay="3*Min[#Down,N]" nservers="1" guard="#Down>0 &amp;&amp; !(#Up==5/2)"/>
<template name="N" type="INTEGER" last-binding="2"/><constant name="lambda" consttype="REAL" value="0.5*N"/>
</nodes><edges>
<arc tail="Up" head="fail" kind="INPUT"/><arc tail="fail" head="Down" kind="OUTPUT"/>
<arc tail="Down" head="repair" type="INPUT"/><arc tail="repair" head="Up" kind="OUTPUT" mult="3/2"/>
</edges></gspn>
<gspn name="other"><nodes><place name="Only"/></nodes></gspn>
<measures gspn-name="units"><formulas><formula comment="m" language="PERFORMANCE_INDEX" expr="2 P{#Up==0} + E{#Up} - X{fail}"/></formulas></measures>
</project>`

// pair is a .net file, a form feed and its .def file.
const pair = `|0|
a comment
|
f 1 2 1 2 0 0 0
N 2 0.0 0.0 0
Up|tag -1 1.0 1.0 1.0 1.0 0
Down 0 1.0 1.0 1.0 1.0 0
lambda 1.0 0.0 0.0 0
fail -1 0 0 1 0 1.0 1.0 1.0 1.0 1.0 1.0 0
 -1 1 1 0
2.0 2.0
 1
 1 2 0 0
 1
 20000 2 0 0
repair -5.100000e+02 1 0 1 0 1.0 1.0 1.0 1.0 1.0 1.0 0 1.0 1.0 [#Down>0]
 1 2 0 0
 1
 1 1 0 0
 0
` + "\f" + `|2
when (#Down=2): 6.0;
ever 3.0;
|256
%
|m 0.0 0.0 : 2 P{#Up=0} + E{#Up} - X{fail};
|
`

func readPair(source netfile.Source) (*petri.Net, []string, error) {
	net, definitions, _ := bytes.Cut(source.Data, []byte("\f"))
	return ReadNet(netfile.Source{Name: source.Name, Data: net}, netfile.Source{Name: "f.def", Data: definitions})
}

func TestRead(t *testing.T) {
	for text, read := range map[string]formattest.Reader{project: ReadProject, pair: readPair} {
		net, _, err := read(netfile.Source{Data: []byte(text)})
		if err != nil {
			t.Fatal(err)
		}
		formattest.Expect(t, net, "mean(#Up)", 1.5)
		formattest.Expect(t, net, "m", 2.0/16)
	}
}

func TestChoosesANet(t *testing.T) {
	_, warnings, _ := ReadProject(netfile.Source{Data: []byte(project)})
	formattest.Mentions(t, warnings, "holds 2 nets")
	if net, _, err := ReadProject(netfile.Source{Data: []byte(project), Net: "other"}); err != nil || net.Places[0].Name != "Only" {
		t.Errorf("got %+v, %v", net, err)
	}
}

func TestBadInput(t *testing.T) {
	formattest.Refuses(t, ReadProject, project, []formattest.Damage{
		{Old: `name="Down"`, New: `name="Down" domain="C"`, Error: "coloured"},
		{Old: `name="Down"`, New: `name="Down" type="CONTINUOUS"`, Error: "fluid"},
		{Old: `type="EXP" delay="lambda"`, New: `type="GEN" delay="Pareto[1,2]"`, Error: "not supported"},
		{Old: `nservers="1"`, New: `nservers="0"`, Error: "no servers"},
		{Old: `kind="INPUT"`, New: `kind="OUTPUT"`, Error: "cannot start at Up"},
		{Old: "#Down,N", New: "#Dwn,N", Error: `no place "Dwn"`},
	})
	formattest.Refuses(t, readPair, pair, []formattest.Damage{
		{Old: "\f|2", New: "\f|7", Error: "belongs in the .def file"},
		{Old: "f 1 2 1 2", New: "f 1 2 1 3", Error: "the file ends"},
		{Old: "f 1 2 1 2", New: "f 1 99999 1 2", Error: "but the file has"},
		{Old: "fail -1 0 0", New: "fail -4 0 0", Error: "names no parameter"},
		{Old: "fail -1 0 0", New: "fail -1 1 3", Error: "group 3"},
		{Old: "fail -1 0 0", New: "fail -1 -2 0", Error: "load-dependent"},
		{Old: "\n 1 2 0 0", New: "\n 1 3 0 0", Error: "place 3 of 2"},
		{Old: "Down 0 1.0 1.0 1.0 1.0 0", New: "Down 0 1.0 1.0 1.0 1.0 0 1.0 1.0 C", Error: "coloured"},
	})
}

func FuzzReadProject(f *testing.F) {
	_, export := formats["project"].Through(f, formattest.Unit(1, petri.Erlang, 2, 2))
	formattest.Fuzz(f, ReadProject, []byte(project), export.Data)
}

func FuzzReadNet(f *testing.F) {
	_, export := formats["net"].Through(f, formattest.RandomNet(2))
	formattest.Fuzz(f, readPair, []byte(pair), bytes.Join([][]byte{export.Data, export.Companion.Data}, []byte("\f")))
}
