package table

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestATimeIsTheSameAfterOneOfItsMinute(t *testing.T) {
	s, err := NewScanner(strings.NewReader("time\n"), "time")
	require.NoError(t, err)
	column, err := s.Select("time")
	require.NoError(t, err)
	for _, spelling := range []string{
		"2024-03-04 17:05:_", "2024-03-04t17:05:_z", "2024-03-04T17:05:_+05:30", "[04/Mar/2024:17:05:_ -0700]", "04/Mar/2024:17:_ +0100",
		"Mar 4, 2024 5:05:_ PM", "13/04/2024 7:05:_", "2024-03-04 17:_", "1960-03-04 17:05:_ +0100 CET",
	} {
		for _, seconds := range []string{"00", "59.999", "60", "7", "07,5", "07.", "07.1234567891", "071", "07.5.5", "07 PM", "07+01:00", "x7", ""} {
			var times [2]float64
			var errs [2]error
			for i := range times {
				c := s.Clock(column, "", "")
				s.cells[column] = strings.Replace(spelling, "_", "31", 1)
				_, err := c.Read()
				require.NoError(t, err)
				if i == 0 {
					c.minute = minute{}
				}
				s.cells[column] = strings.Replace(spelling, "_", seconds, 1)
				times[i], errs[i] = c.Read()
			}
			assert.Equal(t, times[0], times[1], s.cells[column])
			assert.Equal(t, errs[0], errs[1], s.cells[column])
		}
	}
}
