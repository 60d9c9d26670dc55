package exact_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/exact"
)

func TestAClosedNetworkAgreesWithTheTextbookRecursion(t *testing.T) {
	stations := []exact.Station{{Servers: 3, Slots: 1, Visits: 0.2, Service: 1}, {Servers: 40, Slots: 1, Visits: 0.01, Service: 7}}
	for _, pause := range []float64{0, 30} {
		lengths, stays := make([]float64, 2), make([]float64, 2)
		for users := 1; users <= 2000; users++ {
			turn := pause
			for i, s := range stations {
				stays[i] = s.Service * (1 + lengths[i])
				turn += float64(s.Servers) * s.Visits * stays[i]
			}
			for i, s := range stations {
				lengths[i] = float64(users) / turn * s.Visits * stays[i]
			}
			if users == 1 || users == 150 || users == 2000 {
				flow, err := exact.Network{Stations: stations, Users: users, Pause: pause}.Solve(t.Context())
				require.NoError(t, err)
				assert.InEpsilon(t, float64(users)/turn, flow.Rate, 1e-9)
				assert.InEpsilonSlice(t, stays, flow.Stays, 1e-9)
			}
		}
	}
}

func TestManySlotsKeepTheirDigitsAtAnyLoad(t *testing.T) {
	for users, rate := range map[int]float64{1: 0.5, 400: 200, 5000: 500} {
		flow, err := exact.Network{Stations: []exact.Station{{Servers: 1, Slots: 500, Visits: 1, Service: 1}}, Users: users, Pause: 1}.Solve(t.Context())
		require.NoError(t, err)
		assert.InEpsilon(t, rate, flow.Rate, 1e-9)
		assert.InEpsilon(t, float64(users)/rate-1, flow.Stays[0], 1e-9)
	}
}
