package main

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"

	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/scenario"
	"github.com/lbsim/lbsim/study"
)

const replications = 40

// report checks that every log is read whole, and unless that is all, prints the table of real against predicted.
func report(ctx context.Context, dir string, source setup, checkOnly bool) error {
	text, err := os.ReadFile(filepath.Join(dir, indexName))
	if err != nil {
		return err
	}
	var index recording
	if err := json.Unmarshal(text, &index); err != nil {
		return fmt.Errorf("%s: %w", indexName, err)
	}
	var table strings.Builder
	for _, f := range farms {
		sent := index.Sent[f.String()]
		for _, s := range setups {
			own, err := replay(ctx, dir, f, s, s)
			if err != nil {
				return err
			}
			read := own.Effort[0].Arrived / int64(own.Effort[0].Replications)
			if read != int64(sent) {
				return fmt.Errorf("%s: lbsim read %d of the %d requests", s.logName(f), read, sent)
			}
			predicted, err := replay(ctx, dir, f, source, s)
			if err != nil {
				return err
			}
			cells, err := compare(own, predicted)
			if err != nil {
				return fmt.Errorf("%s: %w", s.logName(f), err)
			}
			fmt.Fprintf(&table, "%-5v %-26v%s\n", f, s, cells)
		}
		fmt.Printf("%v: all %d requests were read from each of %d logs.\n", f, sent, len(setups))
	}
	if checkOnly {
		return nil
	}
	fmt.Printf("\nResponse in ms behind %s, and as predicted from the log of %v.\n", strings.Join(index.Versions, " and "), source)
	fmt.Printf("Chance is the standard deviation of one simulated run.\n\n%-5s %-26s", "farm", "setup")
	for _, name := range []string{"real mean", "real p99"} {
		fmt.Printf(" %10s %9s %6s %6s", name, "predicted", "error", "chance")
	}
	fmt.Print("\n", &table)
	return nil
}

// compare returns a table's cells for the mean and the p99.
func compare(own, predicted *result.Result) (cells string, err error) {
	for _, metric := range []result.Metric{result.Response, result.ResponseP99} {
		measured, logged := own.Rows.Find(result.Measured, result.Key{Metric: metric})
		simulated, found := predicted.Rows.Find(result.Simulation, result.Key{Metric: metric})
		if !logged || !found {
			return "", fmt.Errorf("there is no %s", metric)
		}
		miss := simulated.Value/measured.Value - 1
		chance := simulated.StdErr.Value * math.Sqrt(replications) / simulated.Value
		cells += fmt.Sprintf(" %10.0f %9.0f %+5.1f%% %5.1f%%", 1000*measured.Value, 1000*simulated.Value, 100*miss, 100*chance)
	}
	return cells, nil
}

// replay simulates the requests in one setup's log under another setup, by a scenario such as a user would write.
func replay(ctx context.Context, dir string, f farm, logged, simulated setup) (*result.Result, error) {
	var text strings.Builder
	fmt.Fprintf(&text, "arrivals: {trace: {file: %s, slots: %d}}\n", logged.logName(f), f.slots)
	fmt.Fprintf(&text, "policy: %s\nrun: {replications: %d}\nslots: %d\nservers:\n", simulated.policy, replications, f.slots)
	for _, c := range simulated.clusters(f) {
		fmt.Fprintf(&text, "  - {count: %d, speed: %v, weight: %d}\n", c.servers, c.speed, c.weight)
	}
	file, err := scenario.Read(strings.NewReader(text.String()), filepath.Join(dir, simulated.String()))
	if err != nil {
		return nil, err
	}
	return study.Run(ctx, study.FromFile(file), study.Options{})
}
