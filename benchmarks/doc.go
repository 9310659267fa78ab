// Package benchmarks compares optimisation methods on equal terms.
//
// One call is one point at which a method asks for the value, the subgradient or
// both. Every method has the same start and the same budget of calls, and is
// scored by the lowest value that it evaluated, whatever it returns.
//
// go test -bench . runs the comparison on the built-in problems, and the command
// in ./compare runs it on files too. [Compare] runs it on a problem of your own.
package benchmarks
