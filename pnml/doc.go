// Package pnml reads and writes the Petri Net Markup Language: that of ISO/IEC 15909-2, and the
// dialects of PIPE.
//
// The standard has no timing, so [Write] puts it in toolspecific blocks. The places, transitions and
// arcs of the file are the lowered net, which any tool can use. One more block holds the net as it was
// before, with a digest of both. [Read] takes that one while the digest fits, and the drawn net once
// somebody has changed the file.
//
// [Read] also takes the timing that PIPE, Storm and ProM write.
package pnml
