// Package csgm minimises convex functions with kinks, such as sums of absolute
// values, maxima and Lagrangian duals.
//
//	result, err := optimize.Minimize(problem, x0, nil, &csgm.Method{})
//
// Problem.Grad may give any subgradient. The zero [Method] is a bundle method that
// tunes itself and ends on a [Proof], and the result is the best point evaluated. It
// has converged if err is nil and result.Status.Early() is false.
//
// If the function is a sum, write it with package terms and set Method.Terms. That
// takes far fewer calls, and reaches far larger problems.
//
// The package is named after Konnov's non-monotone conjugate subgradient method, from
// which it grew. [Paper] and [Sequences] give that method as published.
package csgm
