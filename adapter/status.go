package adapter

import (
	"errors"

	"gonum.org/v1/gonum/optimize"
)

// Statuses that end a run with no claim that a minimum was found. As with
// gonum's own limits, Minimize returns them with a nil error, Early is true
// and Err gives the reason.
var (
	// Stalled means that progress ended without evidence of a minimum.
	Stalled = early("Stalled", "progress stopped without evidence of a minimum")
	// RestartLimit means that the method used up its restarts.
	RestartLimit = early("RestartLimit", "maximum number of restarts reached")
	// CallLimit means that the run reached Options.MaxCalls.
	CallLimit = early("CallLimit", "maximum number of oracle calls (Options.MaxCalls) reached")
)

// Certified means that the Converger of a [Cuts] has proved the gap it was asked
// for. It is not early and has no error.
var Certified = optimize.NewStatus("Certified", false, nil)

// CutsNotRecorded means that the Converger of a [Cuts] was used in a run whose
// Recorder is not that Cuts. It is early.
var CutsNotRecorded = early("CutsNotRecorded", "the Converger's Cuts must also be the Settings.Recorder")

// Statuses that Options.Observe receives as Step.Restart. None ends a run.
var (
	// NormRestart means, for csgm's default method, that two cuts were merged to make
	// room. For the others it means that the aggregate subgradient became too short to
	// give a direction, and was replaced.
	NormRestart = early("NormRestart", "norm restart: the run is not over")
	// DistanceRestart means that the iterate left the region that the
	// aggregate subgradient describes, and the aggregate was replaced.
	DistanceRestart = early("DistanceRestart", "distance restart: the run is not over")
	// CycleRestart means that the method began afresh from the best point.
	CycleRestart = early("CycleRestart", "cycle restart: the run is not over")
)

// Errors that come with optimize.Failure, wrapped in the details. Test for them
// with errors.Is.
var (
	// ErrSetting means that a field or an argument is out of its range.
	ErrSetting = errors.New("nonsmooth: invalid setting")
	// ErrUnbounded means that the value kept falling as the point ran away.
	ErrUnbounded = errors.New("nonsmooth: the function appears to be unbounded below")
	// ErrOracle means that the oracle stopped giving usable answers.
	ErrOracle = errors.New("nonsmooth: the oracle gives no usable answer")
	// ErrSubgradient means that subgradients and values contradict each other.
	ErrSubgradient = errors.New("nonsmooth: the subgradient is wrong or the function is not convex")
)

func early(name, reason string) optimize.Status {
	return optimize.NewStatus(name, true, errors.New("nonsmooth: "+reason))
}
