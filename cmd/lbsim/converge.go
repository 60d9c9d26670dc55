package main

import (
	"time"

	"github.com/spf13/cobra"

	"github.com/lbsim/lbsim/chart"
	"github.com/lbsim/lbsim/validate"
)

func (a *app) convergeCommand() *cobra.Command {
	var servers []int
	cmd := a.command("converge", "Measure the error against the fluid limit as the farm grows, and fit its order", func(cmd *cobra.Command, file string) error {
		began := time.Now()
		c, err := a.loadOne(file, a.flags.sets)
		if err != nil {
			return err
		}
		bar := a.newProgress()
		res, err := validate.Converge(cmd.Context(), c.System, servers, validate.Options{Sim: a.options(c, bar)})
		if bar.clear(); err != nil {
			return c.Locate(err)
		}
		res.Scenario = c.JSON
		if err := a.report(res, began); err != nil {
			return err
		}
		return a.save(chart.Of(res))
	})
	cmd.Flags().IntSliceVar(&servers, "servers", []int{25, 50, 100, 200}, "the sizes of farm, as a `list`")
	return cmd
}
