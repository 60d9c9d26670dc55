package scenario

import (
	"cmp"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/lbsim/lbsim/fit"
	"github.com/lbsim/lbsim/internal/limit"
	"github.com/lbsim/lbsim/scenario/internal/formula"
	"github.com/lbsim/lbsim/scenario/internal/table"
	"github.com/lbsim/lbsim/sim"
)

// traceKeys are the keys of a trace. Once a file is open, they have what its layout supplies too.
type traceKeys struct {
	pattern    *table.Pattern // the user's
	candidates []table.Layout // if the scenario asks for some layouts
	advice     string         // for a file that has none of those

	time, unit, timeFormat string
	size, latency, work    string
	sizeUnit, latencyUnit  string
	server, class, key     string
	where                  string
	ends, stamped          bool // the stamps tell when jobs ended; the scenario says what they tell
	spread, spreadGiven    bool
	known                  fit.Model // of the logged servers
	speedup                float64
	params                 formula.Params
	pieceSize              int // in bytes

	layout        table.Layout // less the roles that the keys overrule
	workUnit      string
	sizeIsLatency bool // size names a time that the balancer measured, which holds any wait at the server
}

func trace(v value) *sim.Trace {
	given := traceKeysOf(v)
	d := load(v, v.key("file").paths(), func(files *source, d *data) error {
		var log jobLog
		err := files.eachFile(given.open, func(rows *table.Scanner) error {
			k := given.with(rows.Layout)
			k.check(v)
			if err := cmp.Or(v.err, v.checkColumns(rows)); err != nil {
				return err
			}
			return log.read(rows, k)
		})
		if err == nil {
			err = log.handOver(d)
		}
		if err != nil {
			return err
		}
		return d.prepare(log.keys)
	})
	v.trace = d
	return &sim.Trace{Times: d.times, Sizes: d.sizes, Outside: d.outside, Latencies: d.latencies, Keys: d.keys}
}

func (k traceKeys) open(r io.Reader) (*table.Scanner, error) {
	switch {
	case k.pattern != nil:
		return table.NewPatternScanner(r, k.pattern)
	case k.candidates != nil:
		return table.NewLogScanner(r, k.candidates, k.advice)
	}
	return table.NewTraceScanner(r, k.time)
}

func traceKeysOf(v value) traceKeys {
	v.only("file", "time", "size", "time_unit", "speedup", "format", "log_format", "pattern", "where", "time_format",
		"stamp", "latency", "latency_unit", "size_unit", "work", "server", "slots", "discipline", "busy", "spread", "class", "key")
	text := func(key string) string { return optional(v.key(key), value.text) }
	expression := func(key string) string { return optional(v.key(key), value.expression) }
	unit := func(key string) string {
		return optional(v.key(key), func(v value) string { return v.choice(table.Units()...) })
	}
	k := traceKeys{
		params: v.params, pieceSize: table.PieceSize,
		time: text("time"), timeFormat: text("time_format"), unit: unit("time_unit"),
		latency: expression("latency"), work: expression("work"), latencyUnit: unit("latency_unit"),
		size: expression("size"), sizeUnit: unit("size_unit"),
		server: text("server"), where: expression("where"), class: text("class"), key: text("key"),
		spread: optional(v.key("spread"), value.flag), spreadGiven: v.key("spread").present(),
		known: fit.Model{
			Slots: optional(v.key("slots"), value.count), Busy: optional(v.key("busy"), share),
			Discipline: sim.Discipline(optional(v.key("discipline"), func(v value) string { return v.choice("fifo", "ps") })),
		},
		speedup: v.key("speedup").or("1").positive(),
	}
	k.readFormat(v)
	if stamp := v.key("stamp"); stamp.present() {
		k.ends, k.stamped = stamp.choice("start", "end") == "end", true
	}
	switch {
	case k.time == "" && k.pattern != nil:
		v.key("time").fail("is missing: it needs the group of the pattern that has the times")
	case k.timeFormat != "" && !strings.Contains(k.timeFormat, "%"):
		v.key("time_format").fail("must be a layout as for strftime, such as %q", "%d/%m/%Y %H:%M:%S")
	case k.timeFormat != "" && k.unit != "":
		v.key("time_unit").fail("is for numbers, and cannot go with time_format")
	case k.sizeUnit != "" && k.size == "":
		v.key("size_unit").fail("is the unit of the trace's size, which is not given; that of latency and work is latency_unit")
	case k.work != "" && k.size != "":
		v.key("work").fail("is for finding the sizes, and cannot go with size")
	case k.known.Slots > limit.Slots:
		v.key("slots").fail("%d is over the limit of %d", k.known.Slots, limit.Slots)
	}
	return k
}

// readFormat reads the keys that say how lines are cut into columns.
func (k *traceKeys) readFormat(v value) {
	name := optional(v.key("format"), func(v value) string { return v.choice(table.Formats()...) })
	logFormat, pattern := v.key("log_format"), v.key("pattern")
	switch {
	case v.err != nil:
	case logFormat.present() && name != "" && !strings.HasSuffix(name, "nginx"):
		logFormat.fail("needs format: nginx")
	case pattern.present():
		v.oneOf("format", "log_format", "pattern")
		var err error
		if k.pattern, err = table.NewPattern(pattern.text()); err != nil {
			pattern.fail("%w", err)
		}
	case logFormat.present():
		layout, err := table.NginxLayout(logFormat.text())
		if err != nil {
			logFormat.fail("%w", err)
		}
		k.candidates, k.advice = []table.Layout{layout}, "no line fits the log_format, which must be the one in NGINX's configuration"
	case name != "":
		k.candidates, k.advice = table.LayoutsOf(name), "no line is a request in a known layout of "+name
	}
}

var (
	// endName matches names such as end_time, finishedAt and endtime, and not backend_time.
	endName = regexp.MustCompile(`(?:(?:^|[\W_])(?i:end|finish|stop|complet(?:e|ion)|done)|End|Finish|Stop|Complet(?:e|ion)|Done)(?i:e?d|ped)?(?:(?i:time|date|ts|at)|[\W_\d]|[A-Z][a-z]|$)`)
	tier    = regexp.MustCompile(`(?i)(?:front|back|week)[\W_]?end`)
	scaling = regexp.MustCompile(`\s*[*/]\s*[\d._e-]+$`)
)

func namesAnEnd(column string) bool {
	return slices.Contains(table.NginxEnds(), column) || endName.MatchString(tier.ReplaceAllString(column, ""))
}

// with returns the keys with what a file's layout supplies. A table has the zero layout.
func (k traceKeys) with(l table.Layout) traceKeys {
	own := slices.Concat(table.Terms(l.Total), table.Terms(l.Backend), table.Terms(l.Streamed), table.Terms(l.Held))
	unitOf := func(expression string) string { // the layout's own durations keep their unit
		if slices.ContainsFunc(table.Terms(expression), func(term string) bool { return !slices.Contains(own, term) }) {
			return ""
		}
		return l.Unit
	}
	k.time, k.latency, k.server = cmp.Or(k.time, l.Time), cmp.Or(k.latency, l.Total), cmp.Or(k.server, l.Server)
	if k.time == l.Time && k.timeFormat == "" {
		k.unit = cmp.Or(k.unit, l.TimeUnit)
	}
	k.sizeIsLatency = k.size != "" && slices.Contains([]string{l.Total, l.Backend, "request_time", "upstream_response_time"}, scaling.ReplaceAllString(k.size, ""))
	if k.latency != l.Total {
		l.Backend, l.Held, l.Closed = "", "", ""
	}
	if k.work != "" || k.size != "" || l.Backend == "" || l.Backend == k.latency {
		l.Streamed = ""
	} else {
		k.work = l.Backend
	}
	k.sizeUnit, k.workUnit = cmp.Or(k.sizeUnit, unitOf(k.size)), cmp.Or(k.latencyUnit, unitOf(k.work))
	k.latencyUnit = cmp.Or(k.latencyUnit, unitOf(k.latency))
	if !k.stamped && (k.latency != "" || k.size != "") {
		k.ends = slices.Contains(l.Ends, k.time) || k.time != l.Time && namesAnEnd(k.time)
	}
	k.layout = l
	return k
}

// check refuses keys that neither the scenario nor the layout bears out.
func (k traceKeys) check(v value) {
	timed := k.latency != "" || k.size != ""
	switch {
	case k.time == "":
		v.key("log_format").fail("has no time: it needs $msec, $time_iso8601 or $time_local")
	case k.ends && !timed:
		v.key("stamp").fail("end needs a latency or a size, to find when each job arrived")
	case k.latency == "" && k.work != "":
		v.key("work").fail("is a part of the latency, and needs latency too")
	case k.latency == "" && v.key("latency_unit").present():
		v.key("latency_unit").fail("is the unit of latency, which is not given; that of size is size_unit")
	case v.key("slots").present() && k.latency == "":
		v.key("slots").fail("is for taking the queueing out of a log, which needs a latency; the slots of the simulated servers are a key at the top")
	case (k.known.Discipline != "" || k.known.Busy != 0) && !k.recovers():
		v.fail("discipline and busy are for taking the queueing out of a log, which needs a latency and no size; those of the simulated servers are keys at the top")
	case v.key("server").present() && !timed:
		v.key("server").fail("is for taking the queueing out of a log, which needs a latency too")
	}
}

// recovers reports whether the sizes are to be found by taking the queueing out.
// A log that has a model and names no servers is that of one server.
func (k traceKeys) recovers() bool {
	return k.size == "" && k.latency != "" && (k.server != "" || k.known != fit.Model{})
}
