// Package selector reads what a user says about a model besides its files: values, periodic tests and
// common-cause groups, and the selectors by which they name parts and parameters.
//
// A selector is a list of terms with commas between them. A term is a name, a pattern such as pump*.Failure,
// a name that starts with a component type, or a property constant. A term that is some target's own name
// means that target alone. Where selectors overlap, the one that reaches fewer targets wins.
package selector
