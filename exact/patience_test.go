package exact_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/exact"
)

func TestErlangA(t *testing.T) {
	solve := func(c exact.Central) *exact.Line {
		line, err := c.Solve()
		require.NoError(t, err)
		return line
	}
	overloaded := solve(exact.Central{Slots: 10, Rate: 11, Patience: 5})
	assert.InEpsilon(t, 2.470764431, overloaded.Held, 1e-8)
	assert.InEpsilon(t, 0.2041024914, overloaded.Loss, 1e-8)

	// With no line it is Erlang B, of services that end at the rate 1 + 1/2.
	noLine := solve(exact.Central{Slots: 2, Buffer: 2, Rate: 3, Patience: 2})
	assert.InEpsilon(t, 1-0.6*2/3, noLine.Loss, 1e-12)
	assert.InEpsilon(t, 2.0/3, noLine.Response, 1e-12)

	patient, plain := solve(exact.Central{Slots: 5, Rate: 4, Patience: 1e12}), solve(exact.Central{Slots: 5, Rate: 4})
	assert.InEpsilon(t, plain.Response, patient.Response, 1e-9)

	// In a huge farm half of the jobs reach a slot: those that outlast the one wait.
	huge := solve(exact.Central{Slots: 1e6, Rate: 3e6, Patience: 2})
	assert.InEpsilon(t, 2*math.Ln2, huge.Wait, 1e-5)

	_, err := exact.Central{Slots: 1, Rate: 2, Patience: 1e30}.Solve()
	require.ErrorIs(t, err, exact.ErrTooLarge)
	_, err = exact.Central{Slots: 1, Rate: 2, Patience: -1}.Solve()
	require.ErrorContains(t, err, "patience")
}
