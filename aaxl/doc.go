// Package aaxl reads the instance files that OSATE writes.
//
// An instance file holds the components, connections and bindings, but not the error model, so
// [Read] also finds the AADL text that the file was made from, and warns where the two disagree.
package aaxl
