package study_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/scenario"
	"github.com/lbsim/lbsim/study"
)

func TestTheReadersWarningsReachTheResult(t *testing.T) {
	dir := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(dir, "log"), []byte("name,ms\na,1\nb,2\nTotal,3\n"), 0o666))
	const text = "servers: 4\narrivals: {load: 0.5}\npolicy: {kind: random}\nsize: {dist: empirical, file: log, column: ms}\n"
	file, err := scenario.Read(strings.NewReader(text), filepath.Join(dir, "f.yaml"))
	require.NoError(t, err)
	for range 2 { // the second answer is the journal's
		res, err := study.Solve(t.Context(), study.FromFile(file), study.Options{Journal: filepath.Join(dir, "journal")})
		require.NoError(t, err)
		assert.Len(t, res.Notices.Without(result.RowsLeftOut), len(res.Notices)-1)
	}
}
