// Command mysim is all of lbsim, with one more kind of policy.
package main

import (
	"github.com/lbsim/lbsim/cli"
	"github.com/lbsim/lbsim/examples/custom-policy/secondchance"
	"github.com/lbsim/lbsim/scenario"
)

func main() {
	kind := scenario.Kind{Name: "second-chance", Defaults: secondchance.Policy{Threshold: 2}}
	cli.Main(cli.Options{Name: "mysim", Kinds: []scenario.Kind{kind}})
}
