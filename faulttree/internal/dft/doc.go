// Package dft holds a dynamic fault tree, its meaning, its file formats, and its translation to and
// from a Petri net.
//
// A [Tree] is as its author wrote it, and is checked to be well formed. Every number of the tree is a
// parameter, named as in "Pump.lambda", so that it can be set or swept.
//
// [ReadGalileo] and [WriteGalileo] know the Galileo format, as Storm and DFTCalc have extended it.
// What the reader cannot give a meaning to, it refuses by name. [ReadOpenPSA] and [WriteOpenPSA] do the
// same for static trees in the Open-PSA Model Exchange Format.
//
// # The meaning
//
// [Lower] turns a tree into a [Graph] with few kinds of node. Every method works on that, so the two
// dialects and the many kinds of gate get their meaning in one place.
//
// Each node is a signal that is down (failed) or up. When an event changes, this follows in no time:
//
//  1. The gates take their new values, all at once.
//  2. Spare gates claim, one at a time and in an open order.
//  3. OpBefore and OpLatch nodes remember what they see.
//  4. One event whose cause holds goes down, which one is open, and all starts again from 1.
//
// In a Loose graph, claims take their turn in step 4 instead. Only when nothing is left to do does
// time pass, and only then do measures and OpOnce nodes look.
//
// An event that periodic tests, inspections or a recurring common cause act on is Maintained. Only the net
// and, where there is one, the closed form of [Lifetime.AtMoment] know what that means.
//
// # To a net
//
// In the net of [ToNet], each gate is a derived place, and each event a place that is marked while it
// is down. The priorities of the immediate transitions follow the steps above; where those leave an
// order open, the net draws it at random.
//
// # From a net
//
// [FromNet] derives the static fault tree of a condition from a net whose places hold one token at
// most, such as that of an AADL model.
//
// It reasons backward. A place is reached if some transition that marks it can fire: its inputs are
// reached, its guard holds, and its own event occurs. A loop is unrolled, so nothing causes itself.
// That forgets repair, the order of events and which of two rival transitions comes first, and the
// tree says which of these the net has.
package dft
