package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/lbsim/lbsim/internal/plan"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

func (a *app) planCommand() *cobra.Command {
	var texts []string
	cmd := a.command("plan", "Find the fewest servers that meet every target, at the scenario's total arrival rate", func(cmd *cobra.Command, file string) error {
		var targets []plan.Target
		for _, text := range texts {
			t, err := plan.ParseTarget(text)
			if err != nil {
				return err
			}
			targets = append(targets, t)
		}
		err := a.askOne(cmd.Context(), file, func(ctx context.Context, sys sim.System, opts sim.Options) (*result.Result, error) {
			return plan.Find(ctx, sys, targets, opts)
		})
		if errors.Is(err, plan.ErrUnreachable) {
			a.status = exitFail
		}
		return err
	})
	cmd.Flags().StringArrayVar(&texts, "target", nil, "a `bound` such as 'response_p99<=5', in full [GROUP:]METRIC[.LEVEL][@TIME]<=VALUE; repeatable")
	return cmd
}
