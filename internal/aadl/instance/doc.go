// Package instance holds the instance model, and builds it from AADL text.
//
// A model is the same whether it comes from text or from an instance file: a tree of components,
// connections that run end to end between leaf features, modes, bindings and calls. Error models
// are not part of it; they are in the annexes of each component's classifiers.
package instance
