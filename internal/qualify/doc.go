// Package qualify is the validation suite that is built into the binary. It checks each transformation rule, each
// solver method and each analysis against a result that does not come from faultnet, traces the cases to numbered
// operational requirements, and reports the evidence. It is no certification.
package qualify
