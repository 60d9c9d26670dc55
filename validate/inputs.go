package validate

import (
	"fmt"
	"math"

	"github.com/lbsim/lbsim/internal/stats"
)

// offInputs returns a reason to fail for each input that is further from its known mean than
// chance allows. Control variates take such an error out of the figures, so those cannot show it.
func (c *comparison) offInputs(alpha float64) (reasons []string) {
	for _, in := range c.effort.Inputs {
		noise := stats.T(alpha, c.effort.Replications) * in.StdErr
		if math.Abs(in.Excess) > noise {
			reasons = append(reasons, fmt.Sprintf("the input %q is %+.3g%% from its known mean, where noise explains %.3g%%: "+
				"the jobs are not drawn as the system says", in.Name, 100*in.Excess, 100*noise))
		}
	}
	return reasons
}
