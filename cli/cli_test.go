package cli

import (
	"io"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/lbsim/lbsim/examples/custom-policy/secondchance"
	"github.com/lbsim/lbsim/examples/stealing"
	"github.com/lbsim/lbsim/internal/safefile"
	"github.com/lbsim/lbsim/scenario"
)

// ownKinds are those of examples/custom-policy/mysim, which the guide uses.
var ownKinds = []scenario.Kind{{Name: "second-chance", Defaults: secondchance.Policy{Threshold: 2}}, {Name: "stealing", Defaults: stealing.Policy{Tries: 1}}}

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){
		"lbsim":       func() { Main(Options{}) },
		"mysim":       func() { Main(Options{Name: "mysim", Kinds: ownKinds}) },
		"slow-writer": slowWriter,
	})
}

// slowWriter stands for a run that is in the middle of a long write.
func slowWriter() {
	new(app).watchSignals()
	_ = safefile.Write("result", func(io.Writer) error {
		time.Sleep(time.Minute)
		return nil
	})
}

// TestScripts runs the command as a user would. In a script, "status N ARGS" runs
// lbsim and checks its exit status.
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{Dir: "testdata/script", Cmds: scriptCommands()})
}

func scriptCommands() map[string]func(*testscript.TestScript, bool, []string) {
	return map[string]func(*testscript.TestScript, bool, []string){
		"follow": followReport,
		"status": func(ts *testscript.TestScript, _ bool, args []string) {
			got := "exit status 0"
			if err := ts.Exec("lbsim", args[1:]...); err != nil {
				got = err.Error()
			}
			if got != "exit status "+args[0] {
				ts.Fatalf("%s, and %s was wanted", got, args[0])
			}
		},
	}
}
