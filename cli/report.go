package cli

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/lbsim/lbsim/chart"
	"github.com/lbsim/lbsim/report"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/scenario"
)

// source is a scenario that was read, with its --set flags applied.
type source struct {
	path string
	file *scenario.File
}

// saveReport writes the page of --report. Its command names the page's own copy of the
// scenario, so it needs neither standard input nor --set.
func (a *app) saveReport(res *result.Result, figure chart.Figure, main source) error {
	files, err := main.files("scenario.json")
	if err != nil {
		return err
	}
	command := slices.Concat([]string{a.name, a.invoked.Name(), files[0].Name}, shapingFlags(a.invoked))
	if a.against.file != nil {
		others, err := a.against.files("against.json")
		if err != nil {
			return fmt.Errorf("--against: %w", err)
		}
		files = append(files, others...)
		command = append(command, "--against", others[0].Name)
	}
	command = append(command, "--report", "report.html")
	shown := *res
	shown.Scenario = main.withShortPaths(res.Scenario)
	return report.Save(a.flags.report, &shown, report.Options{Figure: figure, Command: command, Files: files})
}

// files returns the scenario under a name, and then the files that it reads.
func (s source) files(name string) ([]report.File, error) {
	text, err := s.file.JSON()
	if err != nil {
		return nil, err
	}
	files := []report.File{{Name: name, Scenario: s.withShortPaths(text)}}
	for _, input := range s.file.Inputs() {
		files = append(files, report.File{Name: input})
	}
	if len(files) > 1 { // they are found from the scenario's folder
		files[0].Name = filepath.Join(filepath.Dir(s.path), name)
	}
	if files[0].Name[0] == '-' { // or it would be taken for a flag
		files[0].Name = "./" + files[0].Name
	}
	return files, nil
}

// withShortPaths names files from the scenario's folder again. A stored scenario has
// their whole paths, which would hold only on this machine.
func (s source) withShortPaths(text json.RawMessage) json.RawMessage {
	quoted := func(path string) string {
		value, _ := json.Marshal(path) // a string always has an encoding
		return string(value)
	}
	var pairs []string
	for _, input := range s.file.Inputs() {
		whole, noWhole := filepath.Abs(input)
		short, noShort := filepath.Rel(filepath.Dir(s.path), input)
		if noWhole == nil && noShort == nil {
			pairs = append(pairs, quoted(whole), quoted(filepath.ToSlash(short)))
		}
	}
	return json.RawMessage(strings.NewReplacer(pairs...).Replace(string(text)))
}

// shapingFlags returns the flags that were given, but for those that only say where
// the scenario comes from, how the work is done, and where the result goes.
func shapingFlags(cmd *cobra.Command) (args []string) {
	incidental := []string{
		"set", "against", "format", "output", "all", "plot", "plot-size", "report", "quiet",
		"workers", "journal", "reuse", "shard", "slurm", "sbatch",
	}
	cmd.Flags().Visit(func(flag *pflag.Flag) {
		if slices.Contains(incidental, flag.Name) {
			return
		}
		values := []string{flag.Value.String()}
		if list, ok := flag.Value.(pflag.SliceValue); ok {
			values = list.GetSlice()
		}
		for _, value := range values {
			if flag.NoOptDefVal != "" { // a switch takes no word after it
				args = append(args, "--"+flag.Name+"="+value)
			} else {
				args = append(args, "--"+flag.Name, value)
			}
		}
	})
	return args
}
