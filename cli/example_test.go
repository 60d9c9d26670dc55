package cli_test

import (
	"github.com/lbsim/lbsim/cli"
	"github.com/lbsim/lbsim/examples/custom-policy/secondchance"
	"github.com/lbsim/lbsim/scenario"
)

// This is the whole main function of a command whose scenarios may say
// "policy: {kind: second-chance, threshold: 3}".
func ExampleMain() {
	kind := scenario.Kind{Name: "second-chance", Defaults: secondchance.Policy{Threshold: 2}}
	cli.Main(cli.Options{Name: "mysim", Kinds: []scenario.Kind{kind}})
}
