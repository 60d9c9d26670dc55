package plan

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/lbsim/lbsim/internal/limit"
	"github.com/lbsim/lbsim/internal/traits"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

// mostCrowding is how many times the users that just fill a farm a search goes up to.
const mostCrowding = 100

// FindUsers returns the simulation of the most users whose exact figures or intervals meet every target.
// It takes fewer users never to be worse, but for the goodput, which is held against the answer alone.
func FindUsers(ctx context.Context, sys sim.System, targets []Target, opts sim.Options) (*result.Result, error) {
	if sys.Arrivals.Users == nil {
		return nil, errors.New("there are no users to vary: give arrivals.users, such as {count: 50, think: 2}")
	}
	s, err := newSearch(sys, targets, opts)
	if err == nil {
		s.unreachable, err = noTrafficError{}, s.check()
	}
	if err != nil {
		return nil, err
	}
	ceilings := *s
	ceilings.targets = slices.DeleteFunc(slices.Clone(targets), func(t Target) bool { return t.Metric == result.Goodput })
	if len(ceilings.targets) == 0 {
		return nil, fmt.Errorf("%w: more users never lower the goodput much; add a bound on the response", noLimitError{})
	}
	if err := ceilings.checkFloors(ctx); err != nil {
		return nil, err
	}
	full := s.capacity() * (thinking(s.sys)/meanSize(s.sys) + 1/s.fastestRate())
	most, tried := int(min(mostCrowding*max(1, full), limit.Users)), map[int]trial{}
	tooMany, err := fewest(int(0.8*full), int(full/10), most, func(users int) (bool, error) {
		t, _, err := ceilings.withUsers(ctx, users)
		tried[users] = t
		return t.Verdict != result.Pass, err
	})
	switch {
	case err != nil:
		return nil, err
	case tooMany > most:
		return nil, fmt.Errorf("%w: they are met even with %d users; tighten them", noLimitError{}, most)
	case tooMany == 1 && tried[1].Verdict == result.Fail:
		return nil, fmt.Errorf("%w: even one user does not (%s)", noTrafficError{}, tried[1].Reason)
	case tooMany == 1:
		return nil, fmt.Errorf("%w that even one user meets the target (%s); %s", ErrInconclusive, tried[1].Reason, cure)
	}
	return s.reportUsers(ctx, tooMany-1, tried)
}

func (s *search) atUsers(count int) *search {
	crowd, users := *s, *s.sys.Arrivals.Users
	crowd.lighter = count < users.Count
	users.Count, crowd.sys.Arrivals.Users = count, &users
	crowd.change += fmt.Sprint(" users=", count)
	return &crowd
}

// withUsers judges a number of users.
func (s *search) withUsers(ctx context.Context, count int) (t trial, res *result.Result, err error) {
	crowd := s.atUsers(count)
	if _, err := crowd.sys.Resolve(); err != nil { // as when so many could be refused in no time
		t = failed(s.sys.Servers(), err)
	} else if t, res, err = crowd.examine(ctx, crowd.sys); err != nil {
		return t, nil, fmt.Errorf("with %d users: %w", count, err)
	}
	t.Users = count
	return t, res, nil
}

func (s *search) reportUsers(ctx context.Context, count int, tried map[int]trial) (*result.Result, error) {
	answer, res, err := s.withUsers(ctx, count)
	switch {
	case err != nil:
		return nil, err
	case answer.Verdict == result.Fail:
		return nil, fmt.Errorf("%w: %d users are the most that meet the other targets, and that %s", noTrafficError{}, count, answer.Reason)
	case answer.Verdict != result.Pass:
		return nil, fmt.Errorf("%w that %d users, the most that meet the other targets, meet them all (%s); %s", ErrInconclusive, count, answer.Reason, cure)
	}
	crowd := s.atUsers(count)
	if res, err = crowd.figures(ctx, crowd.sys, res); err != nil {
		return nil, fmt.Errorf("with %d users: %w", count, err)
	}
	res.Users, tried[count] = count, answer
	for _, users := range slices.Sorted(maps.Keys(tried)) {
		res.Tried = append(res.Tried, tried[users].Trial)
	}
	if next := tried[count+1]; next.blind || next.unsettled {
		res.Tell(result.MayImprove.Warning("more users may do: %d could not be judged (%s)", count+1, next.Reason))
	}
	finish(res, answer, result.Setting{Key: "users", Value: []byte(strconv.Itoa(count))})
	return res, nil
}

// thinking returns the mean time for which a user's turn is not at a server.
func thinking(sys sim.System) (time float64) {
	if think := sys.Arrivals.Users.Think; think != nil {
		time = think.Moment(1)
	}
	if sys.Delay != nil {
		time += 2 * sys.Delay.Moment(1)
	}
	return time
}

// unhinderedRate returns the jobs that a system's users send in a unit of time if none ever waits at a server of some speed.
func unhinderedRate(sys sim.System, speed float64) float64 {
	return float64(sys.Arrivals.Users.Count) / (thinking(sys) + meanSize(sys)/speed)
}

// checkGoodput reports a target on the goodput that is above what is sent.
func (s *search) checkGoodput(t Target) error {
	if t.Metric != result.Goodput || t.Time.Valid || t.Every || s.splits() || s.sys.Cache != nil {
		return nil
	}
	most := meanRate(s.sys) * traits.MeanBatch(s.sys.Arrivals)
	if s.sys.Arrivals.Users != nil {
		if most = unhinderedRate(s.sys, s.fastestRate()); cutsShort(s.sys) {
			return nil
		}
	}
	if most == 0 || t.Bound <= most {
		return nil
	}
	return fmt.Errorf("%w: %s is beyond the %.4g jobs that are sent in a unit of time with no waiting at all", s.unreachable, t.Text, most)
}
