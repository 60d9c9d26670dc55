package fluid_test

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"
	"slices"

	"github.com/lbsim/lbsim/fluid"
)

func ExampleFarm_Steady() {
	steady, err := fluid.Farm{Rate: 0.9, Routing: fluid.Routing{Draws: 2}}.Steady(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("the mean queue is %.4f + %.4f/N\n", steady.Queue.Limit, steady.Queue.Shift)
	// Output: the mean queue is 2.3527 + 3.9864/N
}

// The peak of the backlog is not linear in the state, so its spread needs whole paths.
func ExampleDiffusion() {
	ctx := context.Background()
	model, layout, err := fluid.Farm{Rate: 0.9, Routing: fluid.Routing{Draws: 4, Pieces: 2}}.Model(ctx, 30)
	if err != nil {
		log.Fatal(err)
	}
	diffusion, err := model.Diffusion(ctx, []float64{10, 15, 20, 25, 30})
	if err != nil {
		log.Fatal(err)
	}
	peaks, source := make([]float64, 10_000), rand.NewPCG(1, 2)
	for i := range peaks {
		for _, state := range diffusion.Path(1000, source) {
			peaks[i] = max(peaks[i], layout.Queue(state))
		}
	}
	slices.Sort(peaks)
	fmt.Printf("9 runs in 10 peak below %.1f pieces a server\n", peaks[9000])
	// Output: 9 runs in 10 peak below 2.4 pieces a server
}
