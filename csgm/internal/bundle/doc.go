// Package bundle is the self-tuning method: a proximal bundle method in a metric
// learned by space dilation, which stops on a proof. docs/method.md describes it.
//
// [Solver.Tell] is the main loop. The store keeps the cuts, a model turns them
// into the next trial, the stride sets its length, the goal turns the tolerance
// into units of f, and the prover shows when it has been reached.
package bundle
