// Package logic holds the small core to which a dynamic fault tree is lowered. Every method works
// on it, so the two dialects and the many kinds of gate get their meaning in one place.
//
// Each node is a signal that is down (failed) or up. When an event changes, this follows in no time:
//
//  1. The gates take their new values, all at once.
//  2. Spare gates claim, one at a time and in an open order.
//  3. Before and Latch nodes remember what they see.
//  4. One event whose cause holds goes down, which one is open, and all starts again from 1.
//
// In a Loose graph, claims take their turn in step 4 instead. Only when nothing is left to do does
// time pass, and only then do measures and Once nodes look.
package logic
