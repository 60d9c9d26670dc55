package main

import (
	"math"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTrafficOffersTheFarmsLoad(t *testing.T) {
	for _, f := range farms {
		requests := f.traffic(time.Hour)
		var work time.Duration
		for _, r := range requests {
			work += r.size
		}
		// A Poisson sum of n exponentials has a relative variance of 2/n.
		stdErr := math.Sqrt(2 / float64(len(requests)))
		assert.InEpsilon(t, f.load, work.Hours()/float64(f.servers*f.slots), 4*stdErr)
	}
}

func TestSendLeavesOutARefusal(t *testing.T) {
	server := httptest.NewServer(http.NotFoundHandler())
	defer server.Close()
	answered, err := send(t.Context(), server.Listener.Addr().String(), []request{{}})
	require.NoError(t, err)
	assert.Empty(t, answered)
}

func TestSendIsOpenLoopAndBounded(t *testing.T) {
	backend := newBackend(inThread, 1, 1)
	defer backend.Close()
	requests := make([]request, mostInFlight+1)
	for i := range requests {
		requests[i].size = time.Hour
	}
	_, err := send(t.Context(), backend.Listener.Addr().String(), requests)
	assert.ErrorContains(t, err, "cannot keep up")
}
