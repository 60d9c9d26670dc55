package cli

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lbsim/lbsim/chart"
	"github.com/lbsim/lbsim/internal/safefile"
	"github.com/lbsim/lbsim/scenario"
)

// outputFile is a file that a flag names.
type outputFile struct{ flag, path string }

// outputFiles returns those that were asked for.
func (f *flags) outputFiles() []outputFile {
	all := []outputFile{{"--report", f.report}, {"--plot", f.plot}, {"--output", f.output}, {"--jobs", f.jobs}}
	return slices.DeleteFunc(all, func(out outputFile) bool { return out.path == "" })
}

// checkOutputs refuses files that cannot be written, or of which one would replace another.
func (f *flags) checkOutputs() error {
	if f.plot != "" {
		if _, err := chart.Format(f.plot); err != nil {
			return err
		}
	}
	// This also saves a scenario that was taken for the flag's value.
	if f.report != "" && !slices.Contains([]string{".html", ".htm"}, strings.ToLower(filepath.Ext(f.report))) {
		return fmt.Errorf("the name of a report must end in .html, unlike %s", f.report)
	}
	files := f.outputFiles()
	for i, out := range files {
		for _, other := range files[i+1:] {
			if safefile.Same(out.path, other.path) {
				return fmt.Errorf("%s and %s name the same file", out.flag, other.flag)
			}
		}
		if f.output == "" && isRedirected(out.path, os.Stdout) {
			return fmt.Errorf("%s names the file that standard output goes to", out.flag)
		}
		if err := safefile.Check(out.path); err != nil {
			return err
		}
	}
	return nil
}

// spareInputs refuses outputs that would replace the scenario at path, or a file that it names.
func (f *flags) spareInputs(path string, file *scenario.File) error {
	inputs := file.Inputs()
	if path != "-" {
		inputs = append(inputs, path)
	}
	for _, out := range f.outputFiles() {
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
