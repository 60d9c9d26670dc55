package queue_test

import (
	"fmt"

	"github.com/lbsim/lbsim/queue"
)

func ExampleShared() {
	servers := queue.NewShared[string](1)
	servers.Add(0, "long", 5, 0)
	servers.Add(0, "short", 1, 2) // at time 2, and then served at half speed
	ticket, end := servers.Next(0)
	fmt.Println(*servers.At(ticket), "ends at", end)
	// Output: short ends at 4
}
