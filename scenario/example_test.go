package scenario_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/lbsim/lbsim/scenario"
)

func ExampleRead() {
	const text = "servers: 10\narrivals: {load: 0.5}\npolicy: {kind: sq}\nsweep: {policy.d: [3, 2.5]}\n"
	file, err := scenario.Read(strings.NewReader(text), "farm.yaml", "servers=1e3")
	if err != nil {
		log.Fatal(err)
	}
	for i := range file.Len() {
		if c, err := file.Case(i); err != nil {
			fmt.Println(err)
		} else {
			fmt.Printf("%d servers, %+v\n", c.System.Servers(), c.System.Policy)
		}
	}
	// Output:
	// 1000 servers, {D:3 Distinct:false Weighted:false}
	// farm.yaml, line 4: policy.d: must be a whole number, 1 or more, not 2.5
}
