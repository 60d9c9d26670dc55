package scenario_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/scenario"
)

// labels returns the swept values of all cases.
func labels(sweep string, sets ...string) (string, error) {
	file, err := scenario.Read(strings.NewReader(farm+"sweep: "+sweep), "f.yaml", sets...)
	if err != nil {
		return "", err
	}
	var all []string
	for i := range file.Len() {
		c, err := file.Case(i)
		if err != nil {
			return "", err
		}
		for _, s := range c.Settings {
			all = append(all, strings.ReplaceAll(string(s.Value), `"`, ""))
		}
	}
	return strings.Join(all, " "), nil
}

func TestASweepNeverUndoesASet(t *testing.T) {
	const kinds, draws = "{policy: [{kind: sq, d: 3}, {kind: jsq}]}", "{policy.d: [1, 2]}"
	for _, c := range []struct{ sweep, sets, want string }{
		{"{policy: [{kind: sq}, {kind: jsq, weighted: true}]}", "policy.kind=random", "{kind:random} {kind:random,weighted:true}"},
		{kinds, "policy.d=null", "{kind:sq} {kind:jsq}"},
		{"{}", "policy.weighted=true;sweep.policy=[{kind: jsq}]", "{kind:jsq,weighted:true}"},
		{"{client: [null, {timeout: 1}]}", "client.retries=2", "{retries:2} {timeout:1,retries:2}"},
		{draws, "policy.d=3", ""},
		{draws, "policy={kind: sq, d: 3}", ""},
		{draws, "policy={kind: least-work}", "1 2"},
		{"{client.timeout: [1, 2]}", "client=null", ""},
	} {
		got, err := labels(c.sweep, strings.Split(c.sets, ";")...)
		require.NoError(t, err, c)
		assert.Equal(t, c.want, got, c)
	}
	for _, c := range []struct{ sweep, sets, want string }{
		{kinds, "policy.kind=random", "sweep.policy"},
		{kinds, "policy.dd=null", "policy.dd"},
		{"{delay: [1, 2]}", "delay.mean=3", "sweep.delay"},
		{"{}", "policy.d=3;sweep.policy.d=[1, 2]", "sweep.policy.d"},
	} {
		_, err := labels(c.sweep, strings.Split(c.sets, ";")...)
		assert.ErrorContains(t, err, c.want, c)
	}
}
