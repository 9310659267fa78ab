// Package baselines holds the subgradient methods that Konnov compares his own to:
// the six in Konnov's paper, and Polyak's step.
//
// Each is an optimize.Method that embeds [adapter.Options], and so has bounds,
// an observer and the best point as its result. A field left at zero is taken
// from two numbers: R = max(1, ‖x⁰‖), which stands in for the distance to a
// minimum, and L = ‖g⁰‖, which stands in for a bound on the subgradients.
//
// These methods seldom find evidence of a minimum. Without a limit in
// optimize.Settings, expect a run to end as [adapter.Stalled] or
// [adapter.CallLimit].
package baselines
