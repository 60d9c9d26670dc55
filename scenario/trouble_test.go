package scenario_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/sim"
)

func TestClientsAndIncidentsAreRead(t *testing.T) {
	sys := mustRead(t, farm, "transient.until=50", "health=0", "client={timeout: 2, cancel: true, retries: 3, backoff: 0.5, budget: 0.2}",
		"incidents=[{from: 1, until: 9, servers: [1, 10], down: true}, {servers: 2, speed: 0.2}]").System
	assert.Equal(t, &sim.Client{Timeout: dist.Deterministic{Mean: 2}, Cancel: true, Retries: 3, Backoff: 0.5, Budget: 0.2}, sys.Client)
	assert.Equal(t, []sim.Incident{{From: 1, Until: 9, Servers: []int{0, 9}, Down: true}, {Servers: []int{1}, Speed: 0.2}}, sys.Incidents)
	assert.Equal(t, new(0.0), sys.Health)
	assert.Equal(t, &sim.Client{Timeout: dist.Exponential{Mean: 5}}, mustRead(t, farm, "client.timeout.mean=5").System.Client)
	assert.NotRegexp(t, "client|incidents|health", string(mustRead(t, farm).JSON))
}

func TestBadClientsAndIncidentsNameTheirKey(t *testing.T) {
	for text, want := range map[string]string{
		"client: {retries: 1, budget: 0}":              "client.budget",
		"client: {timeout: 0}":                         "client.timeout",
		"client: {cancel: true}":                       "client.cancel",
		"client: {retries: 101}":                       "client.retries",
		"client: {retry: 1}":                           "client.retry",
		"health: -1":                                   "health",
		"incidents: [{servers: [0], down: true}]":      "incidents.0.servers.0",
		"incidents: [{servers: [11], down: true}]":     "no server 11",
		"incidents: [{from: 5, until: 0, down: true}]": "incidents.0.until",
		"incidents: [{from: 5, until: 4, down: true}]": "incidents.0.until",
		"incidents: [{speed: 0}]":                      "down: true",
		"incidents: [{from: 1}]":                       "one of down, drain and speed",
		"incidents: [{cluster: slow, down: true}]":     "incidents.0.cluster",
	} {
		_, err := read(farm + "transient: {until: 50}\n" + text)
		assert.ErrorContains(t, err, want, text)
		assert.ErrorContains(t, err, "line 5", text)
	}
}
