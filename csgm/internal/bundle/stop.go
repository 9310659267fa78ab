package bundle

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

const (
	// A promise below the aim makes t this much longer, at most maxStretches times.
	stretchFactor, maxStretches = 4, 12
	// After this many, the proof may be hidden by the metric, and is sought without it.
	searchStretch = 3
	// A step whose promise owes less than this share of the aim to the slope, and
	// the rest to errors, may have been cut short by t.
	slopeShare = 0.01
	// The last call before a claim promises this many times the aim.
	farPromise = 100
)

// verdict is what follows a call.
type verdict int

const (
	undecided verdict = iota
	proved
	begunAgain
	stalled
)

// purpose is what a call is for. A proof is put to two tests before it is claimed.
type purpose int

const (
	descend purpose = iota
	checkMidway
	checkFarAway
	followRay
)

// decide prepares the next call, unless the run is over.
func (s *Solver) decide(st *step) verdict {
	s.goal.update(s.x.F, s.store.noise)
	s.watch.note(s.state.Calls, s.x.F, st.ties(), &s.goal)
	s.goal.settled, s.prover.budget = s.watch.settled(), s.watch.budget()
	if s.store.refuted {
		return s.disown()
	}
	if s.leaps(st) {
		return undecided
	}
	if check := s.purpose; check != descend {
		s.purpose = descend
		switch {
		case !s.survives(check, st):
			s.goal.stuck = false
			if s.resume(check, st) {
				return undecided
			}
		case check == checkMidway:
			return s.lookFarAway()
		default:
			return proved
		}
	}
	certified := s.stretch()
	stuck := s.watch.stuck() || !s.plan.usable()
	if s.goal.stuck = stuck; stuck {
		s.goal.update(s.x.F, s.store.noise)
	}
	if stuck {
		if _, changed := s.prover.scales.units(s.x.X, &s.prover.best.Sum, &s.goal, s.plan.units); changed {
			return s.cycle()
		}
	}
	switch {
	case s.seekProof(certified, stuck):
		return s.lookMidway()
	case stuck:
		return s.cycle()
	}
	return undecided
}

// leaps reports whether the next call is along a ray.
func (s *Solver) leaps(st *step) bool {
	r := &s.ray
	if s.purpose == followRay {
		s.purpose = descend
		if st.fraction < 1 || !(st.gain > st.promise/2) {
			return false
		}
		s.stride.t *= r.leap
	} else if r.leap = 0; s.purpose != descend || s.stride.streak < rayStreak {
		return false
	}
	if !r.next(s.plan.y, s.x, s.set) {
		return false
	}
	s.plan.fence.Breached, s.plan.promise = false, -r.leap*floats.Dot(r.step, s.x.Grad)
	s.plan.promise = min(s.plan.promise, r.leap*st.gain)
	s.purpose = followRay
	return true
}

// survives reports whether the proof still stands after a check.
func (s *Solver) survives(check purpose, st *step) bool {
	bent := check == checkMidway && st.clash > s.goal.aim
	return !(st.gain > s.goal.aim) && !bent && s.holds(s.goal.limit)
}

// resume plans a step after a failed check, and reports whether it is usable.
func (s *Solver) resume(check purpose, st *step) bool {
	if check == checkFarAway && st.gain > s.goal.aim {
		s.stride.t = s.farT
	}
	s.model.propose(s.x, s.stride.t)
	return s.plan.usable()
}

// stretch plans the next step. A promise below the aim is either a proof or a
// sign that t is too short, so it lengthens t until one of the two shows. It
// reports whether it has left a certificate.
func (s *Solver) stretch() (certified bool) {
	m, aim := &s.plan, s.goal.aim
	m.aim = aim
	s.model.propose(s.x, s.stride.t)
	for k := 0; m.promise <= aim && m.usable(); k++ {
		s.prover.adopt(s.x)
		if s.holds(aim) || min(m.gain, m.promise) > slopeShare*aim || s.store.slim && s.step.err > farPromise*aim {
			return true
		}
		if k == searchStretch {
			if s.prover.search(s.x, &s.goal, aim, false); s.holds(aim) {
				return true
			}
			if _, changed := s.prover.scales.units(s.x.X, &s.prover.best.Sum, &s.goal, s.plan.units); changed {
				s.plan.troubles += maxTroubles + 1
				return true
			}
		}
		if k == maxStretches { // No t helps, so the aggregate is lost in rounding.
			s.model.loosen()
			s.stride.t, s.watch.searchAt = s.stride.t/(stretchFactor*stretchFactor), 0
			s.model.propose(s.x, s.stride.t)
			return true
		}
		s.stride.t *= stretchFactor
		s.model.propose(s.x, s.stride.t)
		certified = true
	}
	return certified
}

func (s *Solver) holds(gap float64) bool { return s.prover.holds(s.x, &s.goal, gap) }

// seekProof reports whether there is a proof, and searches for one if that is due.
func (s *Solver) seekProof(certified, stuck bool) bool {
	enough := s.goal.aim
	if stuck || s.goal.settled {
		enough = s.goal.limit
	}
	switch w := &s.watch; {
	case certified && s.holds(enough):
		return true
	case stuck:
		s.prover.search(s.x, &s.goal, 0, true)
	case w.consultDue():
		w.consulted(s.prover.search(s.x, &s.goal, enough, true))
	case certified && w.searchDue():
		s.prover.search(s.x, &s.goal, enough, false)
	default:
		return false
	}
	return s.holds(enough)
}

// lookMidway tests convexity where the proof leans on it most: f must be straight
// between x and the point of a cut that is tight at both. A lean store has no points,
// so there f must not fall along its own subgradient.
func (s *Solver) lookMidway() verdict {
	var far *piece
	most := 0.0
	for _, p := range s.store.pieces {
		if p.Weight > 0 && p.at != nil {
			if lean := p.Weight * vec.SquaredDistance(p.at, s.x.X); lean > most {
				far, most = p, lean
			}
		}
	}
	switch slope := vec.Norm(s.x.Grad); {
	case far != nil:
		floats.AddTo(s.plan.y, s.x.X, far.at)
		floats.Scale(0.5, s.plan.y)
	case s.store.lean:
		floats.AddScaledTo(s.plan.y, s.x.X, -min(farPromise*s.goal.limit/slope, s.goal.reach)/slope, s.x.Grad)
	default:
		return s.lookFarAway()
	}
	s.purpose = checkMidway
	return undecided
}

// lookFarAway tries one long step, in case a valley that looks level within the
// radius goes on falling beyond it.
func (s *Solver) lookFarAway() verdict {
	want, t, gain := farPromise*s.goal.aim, s.stride.t, s.plan.gain
	longest := t / cut.Epsilon
	if s.store.slim { // Its master problem resolves half as many digits.
		longest = t / math.Sqrt(cut.Epsilon)
	}
	for t < longest {
		// No t promises more than it would with the weights as they are.
		if !(t*want/math.Abs(gain) < longest) {
			break
		}
		t = max(100*t, t*want/math.Abs(gain))
		var promise float64
		if promise, gain = s.model.foresee(s.x, t); promise > want {
			s.farT = t * min(1, want/math.Abs(gain))
			if s.model.propose(s.x, s.farT); !(vec.Norm(s.plan.y) < runaway) {
				break
			}
			s.purpose = checkFarAway
			return undecided
		}
	}
	return proved
}

// cycle begins again at x, unless that has stopped gaining anything.
func (s *Solver) cycle() verdict {
	units, changed := s.prover.scales.units(s.x.X, &s.prover.best.Sum, &s.goal, s.plan.units)
	if !changed {
		units, changed = s.prover.scales.units(s.x.X, s.prover.steepest(), &s.goal, s.plan.units)
	}
	if !s.watch.cycle(s.x.F, s.goal.limit, !s.plan.usable() || changed) {
		s.prover.search(s.x, &s.goal, 0, true)
		return s.lastChance()
	}
	s.plan.units = units
	s.prover.keep(s.x, s.goal.radius)
	s.begin(nil)
	slope := s.plan.steepness(s.x.Grad)
	if s.goal.stuck = false; !s.store.slim { // The diagonal metric does better to stay calm.
		s.stride = stride{}
	}
	s.stride.t = max(math.Abs(s.x.F), s.goal.aim) / slope / slope
	if s.stretch(); !s.plan.usable() {
		return s.lastChance()
	}
	return begunAgain
}

// lastChance claims a proof that meets the documented rule, though not what was aimed at.
func (s *Solver) lastChance() verdict {
	if s.goal.last {
		return stalled
	}
	s.goal.last = true
	s.goal.update(s.x.F, s.store.noise)
	if !s.holds(s.goal.limit) {
		s.prover.keep(s.x, s.goal.radius)
		s.prover.best, s.prover.record = s.prover.record, s.prover.best
	}
	if !s.holds(s.goal.limit) {
		return stalled
	}
	return s.lookMidway()
}
