package cli

import (
	"context"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lbsim/lbsim/internal/safefile"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/scenario"
	"github.com/lbsim/lbsim/study"
)

func (a *app) fitCommand() *cobra.Command {
	cmd := a.command("fit", "Find the farm behind a log, and say whether to believe it", func(ctx context.Context, path string) error {
		return a.ask(ctx, path, question{answer: study.Fit})
	})
	cmd.Use = "fit LOG..."
	cmd.Flags().Lookup("output").Usage = "write the result to `FILE`; one that ends in .yaml gets the farm, as a scenario to edit"
	return cmd
}

// savesFarm reports whether --output is for the scenario of a fit, and not for its result.
func (a *app) savesFarm(res *result.Result) bool {
	return res.Fit != nil && slices.Contains([]string{".yaml", ".yml"}, strings.ToLower(filepath.Ext(a.flags.output)))
}

func saveFarm(path string, res *result.Result) error {
	head := "# The farm behind the log. The keys under trace describe the logged servers: change the others.\n"
	if res.Verdict != result.Pass {
		head += "# The fit was inconclusive, so this is only a guess.\n"
	} else if len(res.Fit.Models) > 1 {
		head += "# The log allows several models, and this is the most cautious. To span them all, leave out slots, discipline and busy in both places.\n"
	}
	text, err := scenario.YAML(res.Scenario)
	if err != nil {
		return err
	}
	return safefile.Write(path, func(w io.Writer) error {
		_, err := fmt.Fprintf(w, "%s%s", head, text)
		return err
	})
}
