// Package work holds what every engine needs to run within limits: cancellation, the limits on
// states and memory, progress reports, and a parallel loop.
package work
