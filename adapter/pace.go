package adapter

// Minimize checks Runtime and the Converger only at major iterations, so they
// must be frequent. But its default Converger declares convergence after 100 of
// them without a gain of gonumGain, and plateaus are normal here, so between
// such gains they are rationed, and a run ends as Stalled before they run out.
const (
	gonumGain = 1e-10
	maxIdle   = 97 // Leaves room for those that close a run.
	// heartbeat is the number of calls from one major iteration to the next.
	heartbeat = 50
	// Up to promptIdle, any gain is reported at once. From sparingIdle on, the
	// heartbeat slows if the rest would not last as long as the run's patience,
	// as when f is so small that all its gains are below gonumGain.
	promptIdle, sparingIdle = 15, 60
)

// pace decides which calls are followed by a major iteration, and when a run
// has stalled.
type pace struct {
	patience int

	gonumMark float64 // The value at the last gain that gonum counts.
	idle      int     // Major iterations since then.
	lastCall  int     // The call before the last major iteration.

	mark     float64 // The value at the last gain that counts in the units of f.
	deadline int     // The call at which patience runs out.
}

// due reports whether the best value should be sent after this call, and
// counts it as sent if so.
func (p *pace) due(call int, best, scale float64, news bool) bool {
	first := p.lastCall == 0
	if first || p.mark-best > gonumGain*min(1, scale) {
		p.mark, p.deadline = best, call+p.patience
	}
	interval := heartbeat
	if p.idle >= sparingIdle {
		interval = max(heartbeat, (p.deadline-p.lastCall)/max(1, maxIdle-p.idle)+1)
	}
	switch {
	case first || p.gonumMark-best > gonumGain:
		p.gonumMark, p.idle = best, 0
	case p.idle < maxIdle && (news && p.idle < promptIdle || call-p.lastCall >= interval):
		p.idle++
	default:
		return false
	}
	p.lastCall = call
	return true
}

func (p *pace) stalled(call int) bool { return call >= p.deadline || p.idle >= maxIdle }
