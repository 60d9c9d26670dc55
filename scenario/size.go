package scenario

import (
	"io"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/scenario/internal/table"
	"github.com/lbsim/lbsim/scenario/internal/tree"
)

func distribution(v value) dist.Distribution {
	if !v.want("a map such as {dist: exponential, mean: 1}", tree.Map) {
		return nil
	}
	mean := func(keys ...string) float64 {
		v.only(append(keys, "mean", "dist")...)
		return v.key("mean").or("1").duration()
	}
	shape := v.key("shape").positive
	switch v.key("dist").or("exponential").choice("exponential", "deterministic", "uniform", "erlang", "gamma", "weibull",
		"lognormal", "pareto", "bounded-pareto", "lomax", "hyperexponential", "stages", "phases", "discrete", "empirical") {
	case "exponential":
		return dist.Exponential{Mean: mean()}
	case "deterministic":
		return dist.Deterministic{Mean: mean()}
	case "uniform":
		v.only("dist", "min", "max")
		return dist.Uniform{Min: v.key("min").time(), Max: v.key("max").duration()}
	case "erlang":
		return dist.Erlang{Mean: mean("phases"), Phases: v.key("phases").count()}
	case "gamma":
		return dist.Gamma{Mean: mean("shape"), Shape: shape()}
	case "weibull":
		return dist.Weibull{Mean: mean("shape"), Shape: shape()}
	case "lognormal":
		if v.key("p50").present() || v.key("p99").present() {
			return logNormalByPercentiles(v)
		}
		return dist.LogNormal{Mean: mean("sigma"), Sigma: v.key("sigma").positive()}
	case "pareto":
		return dist.Pareto{Mean: mean("shape"), Shape: shape()}
	case "bounded-pareto":
		v.only("dist", "shape", "min", "max")
		return dist.BoundedPareto{Shape: shape(), Min: v.key("min").duration(), Max: v.key("max").duration()}
	case "lomax":
		return dist.Lomax{Mean: mean("shape"), Shape: shape()}
	case "hyperexponential":
		v.only("dist", "means", "weights")
		return dist.HyperExponential{Means: each(v.key("means"), value.duration), Weights: each(v.key("weights"), value.notNegative)}
	case "stages":
		v.only("dist", "means")
		return dist.Stages{Means: each(v.key("means"), value.duration)}
	case "discrete":
		v.only("dist", "values", "weights")
		return dist.Discrete{Values: each(v.key("values"), value.time), Weights: each(v.key("weights"), value.notNegative)}
	case "phases":
		return phases(v)
	case "empirical":
		return empirical(v)
	}
	return nil
}

func logNormalByPercentiles(v value) dist.Distribution {
	for _, key := range []string{"mean", "sigma"} {
		if v.key(key).present() {
			v.key(key).fail("cannot go with p50 and p99, which fix the whole law")
		}
	}
	v.only("dist", "p50", "p99")
	d, err := dist.NewLogNormal(v.key("p50").duration(), v.key("p99").duration())
	if v.err == nil {
		v.err = fault.Under(v.path, err)
	}
	return d
}

func phases(v value) (d dist.Distribution) {
	var err error
	v.only("dist", "phase_mean", "counts", "weights", "zipf")
	mean := v.key("phase_mean").duration()
	if v.oneOf("counts", "zipf") == "zipf" {
		v.oneOf("zipf", "weights")
		zipf := v.key("zipf")
		zipf.only("max", "alpha")
		d, err = dist.NewZipfPhases(mean, zipf.key("max").count(), zipf.key("alpha").notNegative())
	} else {
		d, err = dist.NewPhases(mean, each(v.key("counts"), value.count), each(v.key("weights"), value.notNegative))
	}
	if v.err == nil {
		v.err = fault.Under(v.path, err)
	}
	return d
}

func empirical(v value) dist.Distribution {
	v.only("dist", "file", "column")
	name := v.key("column").text()
	open := func(r io.Reader) (*table.Scanner, error) { return table.NewScanner(r, name) }
	return load(v, []string{v.file.resolve(v.key("file").text())}, func(files *source, d *data) error {
		return files.eachFile(open, func(rows *table.Scanner) error { return d.readLaw(rows, name) })
	}).law
}

func (d *data) readLaw(rows *table.Scanner, name string) error {
	read, err := amount{what: "size", expression: name}.reader(rows, nil)
	if err != nil {
		return err
	}
	var values column[float64]
	err = rows.Each(func() error {
		x, err := read()
		if err != nil {
			return err
		}
		return values.add(x)
	})
	if err == nil {
		d.rows = values.length
		d.law, err = dist.NewEmpirical(values.take())
	}
	return err
}
