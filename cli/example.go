package cli

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lbsim/lbsim/internal/suggest"
	"github.com/lbsim/lbsim/scenario"
)

func (a *app) exampleCommand() *cobra.Command {
	var names []string
	var list strings.Builder
	for _, e := range scenario.Examples() {
		names = append(names, e.Name)
		fmt.Fprintf(&list, "%-15s %s\n", e.Name, e.Summary)
	}
	return &cobra.Command{
		Use:       "example [NAME]",
		Short:     "List the built-in scenarios, or print one",
		Args:      cobra.MaximumNArgs(1),
		ValidArgs: names,
		RunE: func(_ *cobra.Command, args []string) error {
			text := list.String()
			if len(args) == 1 {
				e, found := findExample(args[0])
				if !found {
					return fmt.Errorf("there is no example %q; %s", args[0], suggest.Hint(args[0], names))
				}
				text = e.Text
			}
			_, err := io.WriteString(a.stdout, text)
			return err
		},
	}
}

func findExample(name string) (scenario.Example, bool) {
	for _, e := range scenario.Examples() {
		if e.Name == name {
			return e, true
		}
	}
	return scenario.Example{}, false
}

func (a *app) schemaCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "schema",
		Short: "Print the JSON Schema of a scenario, for completion in editors",
		Args:  cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			schema, err := a.reader.Schema()
			if err != nil {
				return err
			}
			_, err = io.WriteString(a.stdout, schema)
			return err
		},
	}
}
