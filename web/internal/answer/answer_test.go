package answer

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func ask(t *testing.T, r Request) (replies []Reply) {
	t.Helper()
	text, err := json.Marshal(r)
	require.NoError(t, err)
	To(t.Context(), string(text), func(reply Reply) { replies = append(replies, reply) })
	require.True(t, replies[len(replies)-1].Done)
	return replies
}

const queues = "servers: 10\narrivals: {load: 0.5}\npolicy: {kind: random}\n"

func TestAnErrorHasItsLine(t *testing.T) {
	assert.Equal(t, 4, ask(t, Request{Command: "check", Scenario: queues + "bufer: 3"})[0].Line)
}

func TestWhatIsSweptHasNoSlider(t *testing.T) {
	knobs := ask(t, Request{Command: "check", Scenario: queues + "sweep: {arrivals.load: [0.1, 0.2]}"})[0].Knobs
	assert.Equal(t, []Knob{{Key: "servers", Label: "servers", Value: 10, Min: 1, Max: 30, Step: 1}}, knobs)
}

func TestTheIntervalsCloseInOnTheTheory(t *testing.T) {
	r := Request{Command: "theory", Scenario: queues, Sets: []string{"arrivals.load=0.75"}}
	assert.InDelta(t, 4, ask(t, r)[0].Figures[0].Value, 1e-9)
	r.Command = "closer"
	rounds := ask(t, r)
	first, last := rounds[0].Figures[0], rounds[len(rounds)-1].Figures[0]
	assert.Less(t, last.High-last.Low, (first.High-first.Low)/3)
	assert.InDelta(t, 4, last.Value, last.High-last.Low, "four standard errors")
}

func TestARaceHasTheSameJobs(t *testing.T) {
	races := ask(t, Request{Command: "race", Policies: []string{"random", "jsq"}})[0].Races
	require.Len(t, races[1], len(races[0]))
	for i, j := range races[0] {
		assert.Equal(t, []float64{j.Arrival, j.Size}, []float64{races[1][i].Arrival, races[1][i].Size})
	}
}
