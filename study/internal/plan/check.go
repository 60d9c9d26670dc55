package plan

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/internal/traits"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

// check refuses the targets that cannot be judged on this system.
func (s *search) check() error {
	if err := checkOpen(s.sys); err != nil {
		return err
	}
	switch {
	case len(s.targets) == 0:
		return errors.New("a plan needs a target, such as --target 'response_p99<=5'")
	case loses(s.sys) != "" && !slices.ContainsFunc(s.targets, func(t Target) bool { return t.Key == farmLoss }): // or in every window
		return fmt.Errorf("with %s, an overloaded farm could look good by losing jobs: add a loss target, such as --target 'loss<=0.001'", loses(s.sys))
	case s.opts.Replications == 1 && s.sys.Arrivals.Trace == nil:
		return errors.New("targets are judged by intervals, and one replication gives none: raise run.replications")
	}
	for _, t := range s.targets {
		problem := t.problemOn(s.sys)
		if problem != "" {
			return fmt.Errorf("the target %q cannot be judged: %s", t.Text, problem)
		}
	}
	return nil
}

// checkOpen refuses the features that the bounds of a search are not known to hold with.
func checkOpen(sys sim.System) error {
	if rest := model.Features(sys.Features()).Beyond(model.Driven, model.Features{model.Closed}); rest != nil {
		return fmt.Errorf("a search needs %s", rest.Without())
	}
	return nil
}

// problemOn says why a simulation of the system could not judge the target, or returns "".
func (t Target) problemOn(sys sim.System) string {
	inNetwork := callsLose(sys) // which may be why a service loses jobs
	if service, own, found := t.inService(sys); found {
		if t.Metric == result.Goodput && !t.Time.Valid && !t.Every || t.Metric == result.Loss && inNetwork {
			return ""
		}
		return own.problemOn(service)
	}
	_, pooled := sys.Pool()
	losesAtServers := inNetwork || traits.Buffered(sys.Clusters) || sys.Client != nil || goesDown(sys) || sys.MaxWait > 0
	timed := t.Time.Valid || t.Every
	isMean := slices.Contains([]result.Metric{result.Queue, result.Held, result.Response, result.Wait, result.VirtualWait, result.ServiceRate}, t.Metric)
	switch {
	case !slices.Contains(groups(sys), t.Group):
		return "there is no such cluster, class or service"
	case t.Metric == result.Relaxation:
		return "a trial may have no relaxation time: bound virtual_wait at a time instead"
	case timed && t.rising() && !t.Metric.OfJobs():
		return "that metric is of the whole period, and has no time"
	case timed && t.Metric.OfJobs() && sys.Measure.Window == 0:
		return "there are no windows: set measure.window, with transient or a trace"
	case t.Every && len(t.times(sys)) == 0:
		return "there is no snapshot, since those need transient"
	case t.Time.Valid && t.Metric.OfJobs() && !slices.Contains(t.times(sys), t.Time.Value):
		return fmt.Sprintf("no window ends at that time; they end at multiples of %v", sys.Measure.Window)
	case t.Time.Valid && !slices.Contains(t.times(sys), t.Time.Value):
		return "there is no snapshot at that time"
	case t.Metric == result.VirtualWait && !timed:
		return "virtual_wait needs a time"
	case !pooled && !t.Metric.OfJobs() && jobsOf(sys, t.Group).class != allClasses:
		return "a class has only the figures about jobs"
	case t.Metric == result.Servers && sys.Autoscale == nil:
		return "there is no autoscale"
	case t.Metric == result.Hits && sys.Cache == nil:
		return "there is no cache"
	case t.rising() && !t.Metric.OfJobs() && !pooled:
		return "only pools have that metric"
	case t.Metric == result.Goodput && sys.Arrivals.Users == nil && sys.Client == nil && sys.Calls == nil && sys.Autoscale == nil:
		return "there is a goodput only with users, a client, calls or autoscale"
	case t.Metric == result.Held && !holds(sys):
		return "the policy keeps no line at the balancer"
	case t.Group != result.All && (t.Metric == result.Held || t.Metric == result.Loss && holds(sys) && !losesAtServers):
		return "the balancer's line belongs to no cluster"
	case t.Metric == result.Attempts && (sys.Client == nil || sys.Client.Retries == 0):
		return "every job makes one attempt, since client.retries is not set"
	case t.Metric == result.Attempts && t.Group != result.All && jobsOf(sys, t.Group).class == allClasses:
		return "a job's attempts belong to no one cluster"
	case t.Metric == result.Loss && !losesAtServers && !boundedLine(sys), t.Metric == result.Full && !traits.Buffered(sys.Clusters):
		return "there is no buffer"
	case timesOut(sys) && (t.Metric == result.Response || t.Metric == result.Wait) && !math.IsInf(sys.Client.Timeout.Moment(2), 1):
		return "" // the timeout cuts off any heavy tail
	case isMean && !meansHaveVariance(sys):
		return "the sizes' tail is too heavy for a mean to have an interval; use a percentile"
	case isMean && t.Metric != result.Queue && t.Metric != result.Held && sys.Delay != nil && math.IsInf(sys.Delay.Moment(2), 1):
		return "the delay's tail is too heavy for a mean to have an interval; use a percentile"
	}
	return ""
}

// holds reports whether jobs wait in a line at the balancer.
func holds(sys sim.System) bool { return slices.Contains(sys.Features(), model.Line) }

// boundedLine reports whether the balancer has a line that can be full.
func boundedLine(sys sim.System) bool {
	room, holds := sys.Room()
	return holds && room < math.MaxInt
}

// groups returns the names under which the system has rows.
func groups(sys sim.System) []string {
	names := append([]string{result.All}, ClassNames(sys)...)
	if len(sys.Clusters) > 1 {
		for _, c := range sys.Clusters {
			names = append(names, c.Name)
		}
	}
	return names
}

// meansHaveVariance reports whether response times have a finite variance. In a steady
// queue a job may wait for the rest of another, whose tail is heavier by one moment.
func meansHaveVariance(sys sim.System) bool {
	moment := 2
	if sys.Transient == nil && sys.Arrivals.Trace == nil && sys.Arrivals.Users == nil && sys.MaxWait == 0 && slices.Contains([]sim.Discipline{sim.FIFO, sim.LIFO, sim.Priority, sim.Preemptive, sim.SJF}, sys.Discipline) {
		moment = 3
		if s, _ := sys.Sampling(); s.Draws > 0 && !s.Distinct && !model.Features(sys.Features()).Has(model.Buffer, model.Slots) {
			moment = 4 // and jobs pile up behind it
		}
	}
	return !math.IsInf(sys.Sizes().Moment(moment), 1)
}

// loses names something by which a system can lose jobs, or returns "".
func loses(sys sim.System) string {
	switch {
	case traits.Buffered(sys.Clusters):
		return "a buffer"
	case boundedLine(sys):
		return "a limit on the balancer's room"
	case timesOut(sys):
		return "a timeout"
	case sys.MaxWait > 0:
		return "max_wait"
	case goesDown(sys):
		return "a server that goes down"
	case callsLose(sys):
		return "a service that can lose jobs"
	}
	return ""
}
