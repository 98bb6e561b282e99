// Package tonet makes the Petri net of a fault tree. Each gate is a derived place, and each event a
// place that is marked while it is down. The priorities of the immediate transitions follow the
// rules of package logic; where those leave an order open, the net draws it at random.
package tonet
