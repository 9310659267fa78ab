package model

// Tuning is how patient the loop is with a model, and how it sizes its steps.
type Tuning struct {
	// Kind names the model. Only those of one kind can take over from each other.
	Kind  string
	Rates Rates

	// A run has settled after SettleCalls without a gain, and is stuck after StuckCalls.
	SettleCalls, StuckCalls int
	// Gradual is for a model that gains ever more slowly and never quite stops. Only
	// gains of the size of the tolerance then count.
	Gradual bool
	// Archived is set if a deep search has more cuts to go by than a step.
	Archived bool
	// ByValue sizes the first step so that it predicts max(1, |f|), and not so that its
	// length is max(1, ‖x‖). That suits a metric whose units are those of f.
	ByValue bool
	// MaxItems is the most items that the feasible set may come to have, or 0 for any number.
	MaxItems int
}

// Rates say how t follows the outcome of a step. Larger factors reach a far minimum
// sooner, and overshoot it more.
type Rates struct {
	// A step is good if it keeps GoodShare of its predicted decrease.
	GoodShare float64
	// These are the factors after a descent, after a good step, and from the third
	// good one in a row.
	Descent, Good, Streak float64
	// Whole, if not 0, is the factor after a step that kept all of its predicted decrease.
	Whole float64

	// Null is the factor after any other step. A long run is one in which much is to
	// be learned, and t must outlast that. So after CalmSteps the factor is half as
	// far from 1, and in the end 1/MaxCalm as far.
	Null, CalmSteps, MaxCalm float64
	// Far is a further factor if the new cut's error is above FarError predicted decreases.
	Far, FarError float64
	// Spent is another if the slope makes up less than SpentShare of the predicted decrease.
	// A small store then has nothing more to cancel, and needs nearer cuts.
	Spent, SpentShare float64
}
