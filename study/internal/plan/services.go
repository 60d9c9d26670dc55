package plan

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/internal/suggest"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/system"
)

// servicesOf returns each service as a farm of its own, with the traffic of its visits and no calls.
func servicesOf(sys sim.System) (alone []sim.System) {
	top, err := model.New(system.System(sys))
	for i := 0; err == nil && i < len(top.Tiers); i++ {
		m := top.Tiers[i]
		one := sim.System(m.System)
		one.Calls, one.NonBlocking = nil, false
		if trace := one.Arrivals.Trace; trace != nil { // its visits come as the trace's jobs do, times so many
			rate := meanRate(sys) * m.Visits
			one.Arrivals = sim.Arrivals{Rate: max(rate, 1e-9), Keys: sim.Keys{Count: 1 << 10}}
			one.Transient = &sim.Transient{Until: max(trace.Times[len(trace.Times)-1], m.MeanSize)}
		}
		alone = append(alone, one)
	}
	return alone
}

// inService returns the service that a target is about, and the target as it would be there.
func (t Target) inService(sys sim.System) (service sim.System, own Target, found bool) {
	name, cluster, _ := strings.Cut(t.Group, ".")
	if serviceNamed(sys, name) < 0 {
		return sys, t, false
	}
	all := servicesOf(sys)
	t.Group = cmp.Or(cluster, result.All)
	return all[slices.IndexFunc(all, func(s sim.System) bool { return s.Name == name })], t, true
}

func serviceNamed(sys sim.System, name string) int {
	return slices.IndexFunc(sys.Services, func(s sim.Service) bool { return s.Name == name })
}

// callsLose reports whether some service can lose jobs.
func callsLose(sys sim.System) bool {
	return sys.Services != nil && slices.ContainsFunc(servicesOf(sys), func(s sim.System) bool { return loses(s) != "" })
}

// checkSized refuses a farm whose servers are not for a plan to find.
func (s *search) checkSized() error {
	if s.of != "" && serviceNamed(s.sys, s.of) < 0 {
		var names []string
		for _, service := range s.sys.Services {
			names = append(names, service.Name)
		}
		if names == nil {
			return fmt.Errorf("there is no service %q to size, nor any other", s.of)
		}
		return fmt.Errorf("there is no service %q to size; %s", s.of, suggest.Hint(s.of, names))
	}
	if s.farmIn(s.sys).Autoscale != nil {
		return errors.New("autoscale chooses the servers: use tune --minimize servers, or --set autoscale=null for a fixed farm")
	}
	return nil
}

// farmIn returns the farm whose servers are sought.
func (s *search) farmIn(sys sim.System) sim.System {
	if s.of == "" {
		return sys
	}
	return sim.System(sys.Services[serviceNamed(sys, s.of)])
}

// withServers returns the system in which that farm has n.
func (s *search) withServers(n int) (sim.System, error) {
	farm, err := s.farmIn(s.sys).WithServers(n)
	if s.of == "" {
		return farm, err
	}
	sys := s.sys
	sys.Services = slices.Clone(sys.Services)
	sys.Services[serviceNamed(sys, s.of)] = sim.Service(farm)
	return sys, err
}

// byItself returns the search of that farm by itself, for its load.
func (s *search) byItself() *search {
	if s.of == "" {
		return s
	}
	service, _, _ := Target{Key: result.Key{Group: s.of}}.inService(s.sys)
	return &search{sys: service}
}
