// Package qualify is the validation suite that is built into the binary. It checks each
// transformation rule and each solver method against a value that does not come from faultnet,
// and reports the evidence. It is no certification.
package qualify
