// Package family computes the minimal sets of a monotone condition, the heaviest first.
//
// A family may be cut short. It then knows a weight that no missing set exceeds, as in the
// truncation of cut sets by probability (Vesely et al. 1981).
package family
