// Package ctmc is the numerical library for continuous-time Markov chains. It knows nothing of nets.
//
// Every method but one adds, multiplies and divides numbers that are not negative, so the error of
// each probability is relative to that probability, however small it is. The exception is the
// extrapolation for large stiff transients. Its values are marked as estimated, as are those of
// multilevel aggregation; all other bounds are proved.
//
// No result depends on the number of threads.
package ctmc
