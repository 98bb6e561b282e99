// Package interpret holds only tests. They draw random architectures as plain data, print them as
// AADL text for faultnet, and interpret the same data directly by the rules of docs/meaning.md:
// states of components, no net, and a dense Markov chain. The interpreter shares no code with
// transform or solve, and must stay so.
//
// To try more models, or to see one:
//
//	go test ./internal/interpret -seeds 20000 -timeout 1h
//	go test ./internal/interpret -run EMV2 -first 17 -seeds 1 -v
package interpret
