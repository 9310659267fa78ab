package adapter

// Minimize checks Runtime and the Converger only at major iterations, so they
// must be frequent. But its default Converger declares convergence after 100 of
// them without a gain of gonumGain, and plateaus are normal here, so they must
// be rationed: promptIdle + defaultPatience/heartbeat + 1 stays below 100.
const (
	gonumGain       = 1e-10
	promptIdle      = 15 // Smaller gains are reported at once this many times.
	heartbeat       = 50 // The most calls from one major iteration to the next.
	defaultPatience = 4000
)

// pace decides which calls are followed by a major iteration.
type pace struct {
	mark     float64 // The value at the last gain that gonum counts.
	markCall int     // The call that brought it.
	lastCall int     // The call of the last major iteration.
	idle     int     // Major iterations since markCall.
}

// due reports whether the best value should be sent after this call, and
// counts it as sent if so.
func (p *pace) due(call int, best float64, news bool) bool {
	switch {
	case p.lastCall == 0 || p.mark-best > gonumGain:
		p.mark, p.markCall, p.idle = best, call, 0
	case news && p.idle < promptIdle || call-p.lastCall >= heartbeat:
		p.idle++
	default:
		return false
	}
	p.lastCall = call
	return true
}
