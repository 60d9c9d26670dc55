package estimate

// The kinds of input.
const (
	Arrivals = iota // the jobs that came
	Work            // the sum of their sizes
	Squares         // and of their squares
	Services        // what the occupancy engine draws to turn lengths into times
	InputKinds
)

// InputNames are those that a result gives to the kinds.
var InputNames = [InputKinds]string{"arrivals", "work", "squares", "services"}

// Inputs has an input of each kind. One that a run does not have is zero.
type Inputs [InputKinds]Input

// Input is a sum of random draws, whose mean is known.
type Input struct {
	Expected         float64
	Excess           float64 // the sum, less Expected
	Variance, Fourth float64 // the sums of the draws' second and fourth central moments
	Claimed          bool    `json:",omitzero"` // the mean is only what a user's law says
}

// Times returns the input of some draws like this one, given their sum.
func (in Input) Times(draws, sum float64) Input {
	if in.Variance == 0 {
		sum = draws * in.Expected
	}
	return Input{Expected: draws * in.Expected, Excess: sum - draws*in.Expected, Variance: draws * in.Variance, Fourth: draws * in.Fourth, Claimed: in.Claimed}
}

// Add takes in other's draws.
func (in *Input) Add(other Input) {
	in.Expected += other.Expected
	in.Excess += other.Excess
	in.Variance += other.Variance
	in.Fourth += other.Fourth
	in.Claimed = in.Claimed || other.Claimed
}

// Since returns the inputs less the draws of an earlier reading.
func (in Inputs) Since(earlier Inputs) *Inputs {
	for kind, e := range earlier {
		in[kind].Add(Input{Expected: -e.Expected, Excess: -e.Excess, Variance: -e.Variance, Fourth: -e.Fourth})
	}
	return &in
}
