// Package syntax parses the text of AADL 2 and AADL 1 into packages and property sets.
//
// It knows nothing of what names mean. Annexes are kept as raw text; their parsers build on
// [Parser], which also reads property values. Names keep their spelling and are compared by
// their lower-case Key. Where the two versions of the language differ, both forms are accepted,
// and the tree holds the AADL 2 equivalent.
package syntax
