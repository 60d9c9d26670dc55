package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/validate"
)

func (a *app) convergeCommand() *cobra.Command {
	var servers []int
	cmd := a.command("converge", "Measure the error against the fluid limit as the farm grows, and fit its order", func(cmd *cobra.Command, file string) error {
		return a.askOne(cmd.Context(), file, func(ctx context.Context, sys sim.System, opts sim.Options) (*result.Result, error) {
			return validate.Converge(ctx, sys, servers, validate.Options{Sim: opts})
		})
	})
	cmd.Flags().IntSliceVar(&servers, "servers", []int{25, 50, 100, 200}, "the sizes of farm, as a `list`")
	return cmd
}
