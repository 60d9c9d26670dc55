package dist_test

import (
	"fmt"

	"github.com/lbsim/lbsim/dist"
)

func Example() {
	size := dist.Lomax{Shape: 2, Mean: 1}
	fmt.Println("mean", size.Moment(1), "and second moment", size.Moment(2))
	fmt.Printf("%.2f of the jobs are above 9\n", size.Survival(9))
	fmt.Println(size.Sample(dist.NewStream(1, 0, dist.Sizes)) >= 0)
	// Output:
	// mean 1 and second moment +Inf
	// 0.01 of the jobs are above 9
	// true
}

func ExampleSteps() {
	burst := dist.Steps{Steps: []dist.Step{{Time: 5, Factor: 3}, {Time: 6, Factor: 1}}, Period: 10}
	fmt.Println(burst.Factor(4), burst.Factor(15.5), burst.NextBreak(15.5))
	// Output: 1 3 16
}
