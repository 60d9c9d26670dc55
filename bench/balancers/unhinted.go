package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/scenario"
	"github.com/lbsim/lbsim/study"
)

// An unhinted trial fits the log of a farm under round robin, and predicts two other set-ups from that alone.
type unhinted struct {
	name   string
	farm   farm
	resize int // the other number of servers
}

var unhintedTrials = []unhinted{
	{"threads", farm{servers: 6, slots: 4, load: 0.75, size: 100 * time.Millisecond, work: inThread}, 8},
	{"event-loop", farm{servers: 4, slots: 1, load: 0.7, size: 30 * time.Millisecond, work: inEventLoop}, 6},
	{"cores", farm{servers: 2, slots: 1, load: 0.35, size: 15 * time.Millisecond, work: onCore, burns: true}, 1},
}

// variant is one recording of a trial.
type variant struct {
	log   string
	farm  farm
	setup setup
}

func (u unhinted) variants(dir string) []variant {
	other := u.farm
	other.servers = u.resize
	all := []variant{{farm: u.farm, setup: setups[0]}, {farm: u.farm, setup: setups[1]}, {farm: other, setup: setups[0]}}
	for i, v := range all {
		all[i].log = filepath.Join(dir, u.name+"-"+v.setup.logName(v.farm))
	}
	return all
}

// tryUnhinted records the logs that dir lacks, and prints what was predicted beside what happened.
func tryUnhinted(ctx context.Context, dir string, length time.Duration) error {
	hashesInSlice()         // while nothing else runs
	rounds := [][]*rig{nil} // backends that burn have the machine to themselves
	for _, u := range unhintedTrials {
		for _, v := range u.variants(dir) {
			r := &rig{log: v.log, requests: u.farm.traffic(length), farm: v.farm, setup: v.setup}
			if _, err := os.Stat(v.log); err == nil {
				continue
			} else if u.farm.burns {
				rounds = append(rounds, []*rig{r})
			} else {
				rounds[0] = append(rounds[0], r)
			}
		}
	}
	for _, rigs := range rounds {
		if err := runRigs(ctx, rigs); err != nil {
			return err
		}
	}
	for _, u := range unhintedTrials {
		if err := u.report(ctx, u.variants(dir)); err != nil {
			return err
		}
	}
	return nil
}

func (u unhinted) report(ctx context.Context, all []variant) error {
	ask := func(question func(context.Context, study.Sweep, study.Options) (*result.Result, error), log string, sets ...string) (*result.Result, error) {
		file, err := scenario.Reader{}.LoadLogs([]string{log}, append(sets, fmt.Sprint("run.replications=", replications))...)
		if err != nil {
			return nil, err
		}
		return question(ctx, study.FromFile(file), study.Options{})
	}
	fitted, err := ask(study.Fit, all[0].log)
	if err != nil {
		return err
	}
	fmt.Printf("\n%s: %s, %d servers with %q %q\n%-32s%s%s\n", u.name, fitted.Verdict, fitted.Fit.Servers, fitted.Fit.Models, fitted.Reasons,
		"", "  real mean predicted  error chance", "   real p99 predicted  error chance")
	for i := 1; i < len(all) && fitted.Verdict == result.Pass; i++ {
		v := all[i]
		own, err := ask(study.Run, v.log, fmt.Sprint("arrivals.trace.slots=", 1000), "policy="+v.setup.policy) // for what it measured
		if err != nil {
			return err
		}
		predicted, err := ask(study.Run, all[0].log, fmt.Sprint("servers=", v.farm.servers), "policy="+v.setup.policy)
		if err != nil {
			return err
		}
		cells, err := compare(own, predicted)
		if err != nil {
			return err
		}
		fmt.Printf("%-5v %-26v%s\n", v.farm, v.setup, cells)
	}
	return nil
}
