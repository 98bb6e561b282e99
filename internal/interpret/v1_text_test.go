package interpret

import (
	"fmt"
	"strings"

	"faultnet"
)

func (m *annexV1) options() faultnet.Options {
	return faultnet.Options{Root: "P::c0.i", Modes: m.modes.options()}
}

func (s sight) String() string {
	var names lines
	for _, state := range s.states {
		names.add("S%d", state)
	}
	if s.signal >= 0 {
		names.add("X%d", s.signal)
	}
	if names == nil {
		return s.where
	}
	return s.where + "[" + strings.Join(names, ", ") + "]"
}

func rulesText(p printer, prefix string, rules []guardRule) string {
	var l, last lines
	for _, r := range rules {
		gives := fmt.Sprint(prefix, r.gives)
		if r.gives < 0 {
			gives = "mask"
		}
		if r.when == nil {
			last.add("%s when others", gives)
		} else {
			l.add("%s when %s", gives, r.when)
		}
	}
	return strings.Join(append(p.order(l), last...), ", ")
}

// errorModel writes a unit's error model, and adds the values that override it to own and root.
func (u *unit) errorModel(p printer, own, root *lines) lines {
	var features, steps, properties lines
	declare := func(name, what string, o occurrence) {
		kind := map[bool]string{false: "poisson", true: "fixed"}[o.fixed]
		value := func(level int) string {
			if level < o.level {
				return "Occurrence => poisson 0.99"
			}
			return fmt.Sprintf("Occurrence => %s %.2f", kind, o.value)
		}
		if u.category == "" {
			o.level %= 2
		}
		features.add("%s: %s {%s};", name, what, value(0))
		if o.level > 0 {
			properties.add("%s applies to %s;", value(1), name)
		}
		if o.level > 1 {
			own.add("%s applies to error %s;", value(2), name)
		}
		if o.level > 2 {
			root.add("%s applies to error %s.%s;", value(3), u.name, name)
		}
	}
	for s := range u.states {
		kind := map[int]string{0: "initial "}[s]
		if u.cold && s == u.states-1 {
			kind = "initial inactive "
		}
		features.add("S%d: %serror state;", s, kind)
	}
	if u.mapping != nil {
		return lines{p.section("error model M0 features", features) + "  end M0;"}
	}
	for i, o := range u.events {
		declare(fmt.Sprint("E", i), "error event", o)
	}
	for x, o := range u.sends {
		declare(fmt.Sprint("X", x), "in out error propagation", o)
	}
	for _, s := range u.steps {
		n := fmt.Sprint(s.label)
		steps.add("S%d -[%s]-> S%d;", s.from, []string{"E" + n, "in X" + n, "out X" + n, "activate", "deactivate"}[s.kind], s.to)
	}
	name := fmt.Sprint("M", u.id)
	return lines{
		p.section("error model "+name+" features", features) + "  end " + name + ";",
		p.section("error model implementation "+name+".i transitions", steps) + p.section("  properties", properties) + "  end " + name + ".i;",
	}
}

func (u *unit) classifiers(p printer, annex lines) lines {
	features := lines{"o: out event data port;"}
	var ports lines
	for _, q := range u.ports {
		features.add("%s: in event data port;", q.name)
		ports.add("%s", q.name)
	}
	annex.add("Model => P::M%d.i;", u.id)
	if u.guardIn != nil {
		annex.add("Guard_In => %s applies to %s;", rulesText(p, "X", u.guardIn), strings.Join(p.order(ports), ", "))
	}
	if u.guardOut != nil {
		annex.add("Guard_Out => %s applies to o;", rulesText(p, "X", u.guardOut))
	}
	if u.alarm != nil {
		features.add("alarm: out event port;")
		annex.add("Guard_Event => %s applies to alarm;", u.guardEvent)
	}
	inside := ""
	if u.hides {
		inside = "  subcomponents inner: system Noisy.i; connections k: port inner.o -> o;\n"
	}
	return lines{
		fmt.Sprintf("%s %s\n%s  end %[2]s;", u.category, u.name, p.section("  features", features)),
		fmt.Sprintf("%s implementation %s.i\n%s  **}; end %[2]s.i;", u.category, u.name, inside+p.section("  annex Error_Model {**", annex)),
	}
}

func (m *annexV1) text(p printer) string {
	var parts lines
	library := lines{`error model Noise features S0: initial error state; X0: out error propagation; end Noise;
    error model implementation Noise.i transitions S0 -[out X0]-> S0; end Noise.i;`}
	classifiers := lines{"system c0 end c0;", "system Noisy features o: out event data port; end Noisy;",
		"system implementation Noisy.i annex Error_Model {** Model => P::Noise.i; **}; end Noisy.i;"}
	root := lines{"Model => P::M0;", "Model_Hierarchy => Derived;"}
	root.add("Derived_State_Mapping => %s;", rulesText(p, "S", m.units[0].mapping))
	for _, w := range m.modes.switches {
		if w.guard != nil {
			root.add("Guard_Transition => %s applies to t%d%d;", w.guard, w.from, w.to)
		}
	}
	for _, u := range m.units {
		var own lines
		library = append(library, u.errorModel(p, &own, &root)...)
		if u.category == "" {
			root.add("Model => P::M%d.i applies to %s;", u.id, u.name)
		} else if u.id > 0 {
			parts.add("%s: %s %[1]s.i%[3]s;", u.name, u.category, u.modes)
			classifiers = append(classifiers, u.classifiers(p, own)...)
		}
	}
	classifiers.add("system implementation c0.i\n%s  **}; end c0.i;", p.section("  subcomponents", parts)+
		p.section("  connections", m.connections)+m.modes.text(p)+p.section("  properties", m.properties)+p.section("  annex Error_Model {**", root))
	return p.section("package P public annex Error_Model {**", library) + p.section("**};", classifiers) + "end P;\n"
}
