package exact_test

import (
	"context"
	"fmt"
	"log"

	"github.com/lbsim/lbsim/exact"
)

func ExamplePool_Solve() {
	pool := exact.Pool{
		Clusters: []exact.Cluster{{Servers: 3}},
		Classes:  []exact.Class{{Rate: 1.2, Servers: []int{0, 2}}, {Rate: 1.2, Servers: []int{1, 2}}},
	}
	balance, err := pool.Solve(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("response %.4f, with %.1f servers busy\n", balance.Classes[0].Response, balance.Busy)
	// Output: response 2.1875, with 2.4 servers busy
}

func ExampleFarm_Solve() {
	farm := exact.Farm{Clusters: []exact.Cluster{{Servers: 2, Buffer: 1}}, Rate: 1, Routing: exact.Routing{All: true}}
	steady, err := farm.Solve(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("loss %.3f\n", steady.Loss)
	// Output: loss 0.200
}
