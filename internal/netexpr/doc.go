// Package netexpr reads and writes the expressions of TimeNET, GreatSPN, PIPE and PRISM. Their
// notations differ in spelling but do not clash, so one parser reads them all.
package netexpr
