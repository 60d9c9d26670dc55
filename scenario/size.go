package scenario

import "github.com/lbsim/lbsim/dist"

func distribution(v value) dist.Distribution {
	v.only("dist", "mean")
	v.key("dist").or("exponential").choice("exponential")
	return dist.Exponential{Mean: v.key("mean").or("1").positive()}
}
