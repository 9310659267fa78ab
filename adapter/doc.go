// Package adapter turns a step rule into an optimize.Method, and holds what
// users of such methods share.
//
// To run a method:
//
//   - [Problem] makes an optimize.Problem from one function that returns a value
//     and a subgradient, and [Sum] makes that function from terms, on all cores.
//   - [Options], which every method embeds, holds the bounds and an observer.
//   - [WithContext] and [Target] stop a run.
//   - [CheckSubgradient] finds a wrong subgradient.
//   - [Cuts] proves how close a result is, under any method.
//
// To write one, implement [Rule], embed Options and call [Options.Drive]. The
// adapter speaks gonum's protocol, keeps the best point, applies the bounds,
// retreats from NaN and Inf, and checks a claim of convergence with a few more
// oracle calls before it passes it on. A rule with constraints or proofs of its own
// also implements [Confiner] or [Prover], and one with long steps calls State.Yield
// during them. Package conformance tests the result.
//
// This package holds the public names and the loop that drives a rule. The workings
// are in its internal packages, which docs/architecture.md lists.
package adapter
