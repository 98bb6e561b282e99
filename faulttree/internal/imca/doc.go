// Package imca reads and writes the Markov automata of the IMCA tool: the present form (.ma, .mrm),
// and the older one with an edge on each line (.imc).
package imca
