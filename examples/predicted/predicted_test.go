package predicted_test

import (
	"testing"

	"github.com/lbsim/lbsim/examples/predicted"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/validate"
)

func TestThePapersResponse(t *testing.T) {
	validate.Require(t, predicted.Queue(0.7), validate.Options{
		Expect: []validate.Expectation{{Key: result.Key{Metric: result.Response}, Value: 2.37, Margin: 0.01}},
	})
}
