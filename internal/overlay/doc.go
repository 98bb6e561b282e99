// Package overlay lays periodic tests and common causes over a finished net, and ties parameters that are
// set together. It works alike for both error annexes and for the net of another tool.
//
// # Tests
//
// A test has one periodic transition for each place that it restores, so it joins nothing that was
// independent. Where a test has a coverage, a draw decides for each failure which tests will find it.
//
// # Common causes
//
// In the beta-factor model (Fleming 1975), one event takes the share beta of each member's rate. It marks a place, on
// which an immediate copy of each member's transitions fires. The place is then emptied, which couples the
// members. If no member can fail a second time before all are tested together, the place stays marked instead.
// It is then a module of its own, to which the members merely react. In a large group, their states are derived
// from it where that is exact.
package overlay
