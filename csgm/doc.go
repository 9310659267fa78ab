// Package csgm minimises convex functions with kinks, such as sums of absolute
// values, maxima and Lagrangian duals, by Konnov's non-monotone conjugate
// subgradient method.
//
//	result, err := optimize.Minimize(problem, x0, nil, &csgm.Method{})
//
// Problem.Grad may give any subgradient. The zero [Method] tunes itself and
// stops by itself, and the result is the best point evaluated. It has converged
// if err is nil and result.Status.Early() is false.
//
// [Paper] and [Sequences] give the method as published, whose step costs a few
// passes over the variables. Every other setting, the zero value too, is a bundle
// method grown from it, which needs far fewer calls and ends on a [Proof].
package csgm
