package present

import (
	"fmt"
	"strings"

	"github.com/lbsim/lbsim/internal/words"
	"github.com/lbsim/lbsim/result"
)

// writeFit says what the farm is, how full it is, what it can take, and how sure that is.
func (d *draft) writeFit() {
	d.ask("What farm wrote this log, and can that be believed?")
	f := d.Fit
	if d.Verdict != result.Pass {
		d.either("verdict: "+string(d.Verdict), "Inconclusive: this log does not show how its farm would do otherwise.")
		d.writeReasons()
		d.block(fmt.Sprintf("The log has %s a second on %s. There is no capacity and no plan.", requests(f.Rate), words.Counted(f.Servers, "server")))
		return
	}
	farm := fmt.Sprintf("The farm is %s with %s", words.Counted(f.Servers, "server"), f.Models[0])
	if policy := objectOf(d.Scenario).get("policy"); policy != nil && f.Servers > 1 {
		farm += ", behind " + words.Value(policy)
	}
	d.either("verdict: pass", "")
	d.say(farm + ".")
	traffic := "The log has " + requests(f.Rate) + " a second"
	if f.Users > 0 {
		traffic += fmt.Sprintf(", from a closed loop of %s", words.Counted(f.Users, "user"))
	}
	capacity, _ := d.members[0].whole(result.Capacity).by(result.ByFit)
	full, low := 100*f.Rate/capacity.Value, words.Digits(capacity.Low.Value, 3)
	if capacity.High.Valid {
		d.say(fmt.Sprintf("%s, so the farm is %.0f%% full.", traffic, full),
			fmt.Sprintf("It can do at most %s a second (%s to %s).", requests(capacity.Value), low, words.Digits(capacity.High.Value, 3)))
	} else {
		d.say(fmt.Sprintf("%s, so the farm is at most %.0f%% full.", traffic, full),
			fmt.Sprintf("It can do %s a second (at least %s). The log shows too little queueing to say how many more: record a busier time.", requests(capacity.Value), low))
	}
	if len(f.Models) == 1 {
		d.say("No other model of a server comes near, and under this one a request's size does not depend on the crowd that it met.")
	} else {
		d.say("That model is the most cautious. The log also allows " + strings.Join(f.Models[1:], "; or ") + ".")
	}
}

func requests(rate float64) string { return words.Digits(rate, 3) + " requests" }

// writeFitFigures sets what was measured beside what was simulated.
func (d *draft) writeFitFigures(m *member) {
	main := m.figures(func(k result.Key) bool {
		return k.Group == result.All && !k.Time.Valid && (k.Metric.Base() == result.Response || k.Metric == result.Goodput)
	})
	d.grid("", d.byMethod(m, main, Column{Cell: func(i int) string { return d.title(main[i][0].Key) }}))
	groups := d.groups()
	g := Grid{Rows: len(groups), Labels: []Column{{Title: "server", Cell: func(i int) string { return groups[i] }}}}
	for _, metric := range []result.Metric{result.Response, result.ResponseP99} {
		for _, method := range []result.Method{result.Simulation, result.Measured} {
			title := string(method)
			if method == result.Simulation {
				title = d.title(result.Key{Metric: metric})
			}
			g.Columns = append(g.Columns, Column{Title: title, Cell: func(i int) string {
				return d.cell(m.figure(result.Key{Metric: metric, Group: groups[i]}), method)
			}})
		}
	}
	d.grid("By server, simulated and measured", g)
}
