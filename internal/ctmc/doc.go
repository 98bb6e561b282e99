// Package ctmc is the numerical library for continuous-time Markov chains. It knows nothing of nets.
//
// Its methods add, multiply and divide numbers that are not negative, and subtract only small
// corrections, so the error of each probability is relative to that probability, however small it is.
// All bounds are proved, but for those that are marked as estimated: of multilevel aggregation, of
// the extrapolation for large stiff transients, and of fast cycles that are too stiff for their proof.
//
// No result depends on the number of threads.
package ctmc
