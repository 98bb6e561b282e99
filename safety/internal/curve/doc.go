// Package curve finds slopes, values and roots of smooth functions whose every value costs a
// solution of a model. Its errors are estimates.
package curve
