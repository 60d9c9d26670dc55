package validate_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/simtest"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/validate"
)

// uneven makes one word in fifty half as large.
type uneven struct{ *rand.Rand }

func (u uneven) Uint64() uint64 {
	if u.IntN(50) == 0 {
		return u.Rand.Uint64() / 2
	}
	return u.Rand.Uint64()
}

// The gaps are a built-in law, so control variates would trust their mean, and take the fault out of the figures.
func TestArrivalsAtTheWrongRateFail(t *testing.T) {
	source := func(seed uint64, replication int, purpose dist.Purpose) rand.Source {
		words := rand.NewPCG(seed+uint64(purpose), uint64(replication))
		if purpose == dist.Arrivals {
			return uneven{rand.New(words)}
		}
		return words
	}
	opts := sim.Options{Replications: 40, Warmup: 100, Length: 10_000, Engine: sim.Occupancy, Source: source}
	res := run(t, simtest.Farm(4, 0.5, policy.Random{}), validate.Options{Sim: opts})
	assert.Equal(t, result.Fail, res.Verdict)
	assert.Contains(t, res.Reasons[0], `the input "arrivals" is +`)
}
