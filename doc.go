// Package faultnet takes a model file to results. [Open] reads an OSATE instance file, AADL text,
// a fault tree or a stochastic Petri net, and gives a [Model], which can be solved and exported.
//
// The stages are packages of their own, for those who need only one: aadl and aaxl read
// architectures, transform turns them into the nets of package petri, and solve computes measures.
// Package faulttree reads and solves trees. Packages safety and crosscheck work on a Model.
package faultnet
