package cli

import (
	"errors"
	"fmt"
	"os"

	"github.com/lbsim/lbsim/chart"
	"github.com/lbsim/lbsim/internal/safefile"
	"github.com/lbsim/lbsim/scenario"
)

// checkOutputs refuses files that cannot be written, or of which one would replace the other.
func (f *flags) checkOutputs() error {
	if f.plot != "" {
		if _, err := chart.Format(f.plot); err != nil {
			return err
		}
		if f.output != "" && safefile.Same(f.plot, f.output) {
			return errors.New("--plot and --output name the same file")
		}
		if f.output == "" && isRedirected(f.plot, os.Stdout) {
			return errors.New("--plot names the file that standard output goes to")
		}
		if err := safefile.Check(f.plot); err != nil {
			return err
		}
	}
	if f.output != "" {
		return safefile.Check(f.output)
	}
	return nil
}

// spareInputs refuses outputs that would replace the scenario at path, or a file that it names.
func (f *flags) spareInputs(path string, file *scenario.File) error {
	inputs := file.Inputs()
	if path != "-" {
		inputs = append(inputs, path)
	}
	for _, out := range []struct{ flag, path string }{{"--output", f.output}, {"--plot", f.plot}} {
		if out.path == "" {
			continue
		}
		if path == "-" && isRedirected(out.path, os.Stdin) {
			return fmt.Errorf("%s %s would overwrite the scenario on standard input", out.flag, out.path)
		}
		for _, input := range inputs {
			if safefile.Same(out.path, input) {
				return fmt.Errorf("%s %s would overwrite %s, which this run reads", out.flag, out.path, input)
			}
		}
	}
	return nil
}

// isRedirected reports whether path is a regular file that the shell has put on a stream.
func isRedirected(path string, stream *os.File) bool {
	info, err := stream.Stat()
	return err == nil && info.Mode().IsRegular() && safefile.Is(path, stream)
}
