package scenario

import (
	"cmp"
	"io"
	"slices"
	"strings"

	"github.com/lbsim/lbsim/internal/limit"
	"github.com/lbsim/lbsim/scenario/internal/formula"
	"github.com/lbsim/lbsim/scenario/internal/table"
	"github.com/lbsim/lbsim/sim"
)

// traceKeys are the keys of a trace, with what its format supplies filled in.
type traceKeys struct {
	pattern                *table.Pattern // nil for a table
	time, unit, timeFormat string
	size, latency          string
	server, class, key     string
	where                  string
	served, held           string // as in table.Format
	ends, spread           bool   // ends is set if the stamps tell when jobs ended
	stamped                bool   // the scenario says what they tell
	slots                  int
	speedup                float64
	params                 formula.Params
	pieceSize              int // in bytes
}

func trace(v value) *sim.Trace {
	k := traceKeysOf(v)
	d := load(v, k.open, func(rows *table.Scanner, d *data) error {
		if err := v.checkColumns(rows); err != nil {
			return err
		}
		if err := d.readJobs(rows, k); err != nil {
			return err
		}
		return d.prepare(k)
	})
	v.trace = d
	return &sim.Trace{Times: d.times, Sizes: d.sizes, Latencies: d.latencies, Keys: d.keys}
}

func (k traceKeys) open(r io.Reader) (*table.Scanner, error) {
	if k.pattern != nil {
		return table.NewPatternScanner(r, k.pattern)
	}
	return table.NewScanner(r, k.time)
}

func traceKeysOf(v value) traceKeys {
	v.only("file", "time", "size", "time_unit", "speedup", "format", "log_format", "pattern", "where", "time_format",
		"stamp", "latency", "server", "slots", "spread", "class", "key")
	text := func(key string) string { return optional(v.key(key), value.text) }
	expression := func(key string) string { return optional(v.key(key), value.expression) }
	format := formatOf(v)
	k := traceKeys{
		pattern: format.Pattern, served: format.Served, params: v.params, pieceSize: table.PieceSize,
		time: cmp.Or(text("time"), format.Time), timeFormat: text("time_format"),
		unit:    optional(v.key("time_unit"), func(v value) string { return v.choice(table.Units()...) }),
		latency: cmp.Or(expression("latency"), format.Latency), server: cmp.Or(text("server"), format.Server),
		size: expression("size"), where: expression("where"), class: text("class"), key: text("key"),
		spread:  optional(v.key("spread"), value.flag),
		slots:   cmp.Or(optional(v.key("slots"), value.count), 1),
		speedup: v.key("speedup").or("1").positive(),
	}
	if k.latency == format.Latency {
		k.held = format.Held
	}
	timed := k.latency != "" || k.size != ""
	k.ends = timed && slices.Contains(format.Ends, k.time)
	if stamp := v.key("stamp"); stamp.present() {
		k.ends, k.stamped = stamp.choice("start", "end") == "end", true
	}
	switch {
	case k.time == "" && v.key("format").present():
		v.key("log_format").fail("has no time: it needs $msec, $time_iso8601 or $time_local")
	case k.time == "":
		v.key("time").fail("is missing: it needs the column of times, unless format names a balancer's log (%s)", strings.Join(table.Formats(), ", "))
	case k.timeFormat != "" && !strings.Contains(k.timeFormat, "%"):
		v.key("time_format").fail("must be a layout as for strftime, such as %q", "%d/%m/%Y %H:%M:%S")
	case k.timeFormat != "" && k.unit != "":
		v.key("time_unit").fail("is for numbers, and cannot go with time_format")
	case k.ends && !timed:
		v.key("stamp").fail("end needs a latency or a size, to find when each job arrived")
	case k.slots > limit.Slots:
		v.key("slots").fail("%d is over the limit of %d", k.slots, limit.Slots)
	case v.key("slots").present() && (k.server == "" || k.latency == ""):
		v.key("slots").fail("is for taking the queueing out of a log, which needs a latency and a server; the slots of the simulated servers are a key at the top")
	case v.key("server").present() && !timed:
		v.key("server").fail("is for taking the queueing out of a log, which needs a latency too")
	}
	return k
}

// formatOf reads the keys that say how lines are cut into columns. A table has the zero format.
func formatOf(v value) table.Format {
	name := optional(v.key("format"), func(v value) string { return v.choice(table.Formats()...) })
	logFormat, pattern := v.key("log_format"), v.key("pattern")
	var format table.Format
	var err error
	switch {
	case v.err != nil:
	case logFormat.present() && name != "nginx":
		logFormat.fail("needs format: nginx")
	case name != "" && pattern.present():
		v.oneOf("format", "pattern")
	case name != "":
		if format, err = table.NewFormat(name, optional(logFormat, value.text)); err != nil {
			logFormat.fail("%w", err)
		}
	case pattern.present():
		if format.Pattern, err = table.NewPattern(pattern.text()); err != nil {
			pattern.fail("%w", err)
		}
	}
	return format
}
