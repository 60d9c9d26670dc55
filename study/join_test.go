package study

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/result"
)

func TestASweepKeepsEveryNoteOnce(t *testing.T) {
	outcomes, want := make([]outcome, 30), []string{"of all"}
	for i := range outcomes {
		own := fmt.Sprint("of case ", i)
		outcomes[i].settings, outcomes[i].Result = result.Case{Setting("servers", i)}, &result.Result{Notes: []string{"of all", own}}
		want = append(want, outcomes[i].label(own))
	}
	all, err := join(outcomes)
	require.NoError(t, err)
	assert.Equal(t, want, all.Notes)
}
