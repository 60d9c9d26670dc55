package plan

import (
	"fmt"
	"strings"

	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

// This file is about a farm that was fitted to a log.

// CheckFitted refuses to search on a fit that cannot be believed.
func CheckFitted(sys sim.System) error {
	doubts := sys.Fitted().Doubts
	if doubts == nil {
		return nil
	}
	return fmt.Errorf("%w what another farm would do, since no model explains the log: %s; or state the trace's slots, if you know them",
		ErrInconclusive, strings.Join(doubts, "; "))
}

// overrule fails a trial that is no better off than the logged farm, if the log shows that missing a target.
func (s *search) overrule(t trial, res *result.Result) trial {
	f := s.sys.Fitted()
	if t.Verdict == result.Fail || f.Changed || s.lighter || t.Servers > f.Servers {
		return t
	}
	for _, target := range s.targets {
		for _, row := range res.Rows {
			if target.Every && row.Time.Valid {
				row.Time = target.Time
			}
			if row.Method == result.Measured && row.Key == target.Key && !target.rising() && !target.allows(row.Value) {
				t.Verdict, t.Reason = result.Fail, fmt.Sprintf("the log itself misses %s, with %.4g", target.Text, row.Value)
			}
		}
	}
	return t
}
