// Command mysim is all of lbsim, with one more kind of policy.
package main

import (
	"github.com/lbsim/lbsim/cli"
	"github.com/lbsim/lbsim/examples/custom-policy/secondchance"
	"github.com/lbsim/lbsim/examples/knative"
	"github.com/lbsim/lbsim/examples/predicted"
	"github.com/lbsim/lbsim/examples/stealing"
	"github.com/lbsim/lbsim/scenario"
)

func main() {
	cli.Main(cli.Options{Name: "mysim", Kinds: []scenario.Kind{
		{Name: "second-chance", Defaults: secondchance.Policy{Threshold: 2}},
		{Name: "stealing", Defaults: stealing.Policy{Tries: 1}},
		{Name: "predicted", Order: predicted.Order},
		{Name: "knative", Scaler: knative.Scaler{Target: 100, Window: 60}},
	}})
}
