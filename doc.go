// Package faultnet takes a model file to results. [Open] reads an OSATE instance file, AADL text
// or a stochastic Petri net, and gives a [Model], whose net can be solved and exported.
//
// The stages are packages of their own, for those who need only one: aadl and aaxl read
// architectures, transform turns them into the nets of package petri, and solve computes measures.
package faultnet
