// Package kernel holds the loops in which csgm spends its time. Each has a
// plain Go twin that defines it, and a version in AVX2 and FMA assembly that is
// chosen at run time unless the noasm build tag is set.
package kernel

// Block is the number of float64 values in a vector register.
const Block = 4
