// Package aadl reads AADL text and instantiates it, as OSATE would.
//
// [Load] gives an [Instance], which package transform turns into a Petri net.
// Package aaxl gives the same from an instance file that OSATE has written.
package aadl
