// Package timenet reads and writes the eDSPN files of TimeNET, in both of its generations: that from
// Berlin and the later one from Ilmenau.
//
// A delay in these files is a mean time. The writer gives each as a literal, since TimeNET keeps only
// six decimals of a definition inside an expression. Only immediate transitions have guards there, so
// the others are rebuilt from arcs.
package timenet
