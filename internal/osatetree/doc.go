// Package osatetree reads the fault trees that OSATE saves (.faulttree), and relates their events to the causes of a net.
//
// As in OSATE, each number is a probability, an event counts with its scale, and the number on a gate counts only if nothing
// under the gate can occur. Unlike in OSATE, an event with several parents is one event, and the number on an in
// propagation does not count where something feeds it.
//
// The two tools name a cause differently. Both names lead to one form, "component@element{type}", by which they are
// matched.
package osatetree
