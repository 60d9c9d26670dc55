package policy

import (
	"cmp"

	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/route"
)

// MDS is batch sampling for files stored with an (L, K) code: a job draws L
// distinct servers, puts a piece on each of the K shortest, and ends with its last
// piece. [Request] says what a full buffer does.
type MDS struct{ L, K int }

// New implements [Policy].
func (p MDS) New(farm Farm) (Picker, error) {
	if err := checkCode(p.L, p.K, farm); err != nil {
		return nil, err
	}
	return Sampling{Draws: p.L, Distinct: true, Pieces: p.K}.New(farm)
}

func checkCode(l, k int, farm Farm) error {
	if err := checkDraws("l", l, true, farm); err != nil {
		return err
	}
	if k < 1 || k > l {
		return fault.At("k", "must be from 1 to l (%d), not %d", l, k)
	}
	return nil
}

// RRK is redundant requests with killing: a job puts a piece on each of L distinct
// random servers. Once K are done the rest are cancelled, queued or in service.
type RRK struct {
	L, K int
	// Hedge, if positive, sends only K pieces at once, and the rest after this delay.
	Hedge float64
}

// New implements [Policy].
func (p RRK) New(farm Farm) (Picker, error) {
	if err := cmp.Or(checkCode(p.L, p.K, farm), fault.NotNegative("hedge", p.Hedge)); err != nil {
		return nil, err
	}
	return &redundant{RRK: p, draw: Sampling{Draws: p.L, Distinct: true, Pieces: 1}.router(farm).Draw}, nil
}

type redundant struct {
	route.BuiltIn
	RRK
	draw func() []int
}

func (r *redundant) Describe() Description {
	return Description{Rule: RuleRRK, Draws: r.L, Distinct: true, Need: r.K, Hedge: r.Hedge}
}

func (r *redundant) Pick(View) int { return r.draw()[0] }

func (r *redundant) Split(View) Request { return Request{Servers: r.draw(), Need: r.K, Hedge: r.Hedge} }
