// Package galileo reads and writes dynamic fault trees in the Galileo format, as Storm and DFTCalc
// have extended it. What it cannot give a meaning to, it refuses by name.
package galileo
