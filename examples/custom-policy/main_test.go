package main

import (
	"testing"

	"github.com/lbsim/lbsim/validate"
)

func TestSecondChanceMeetsItsFluidModel(t *testing.T) {
	validate.Require(t, system, validate.Options{})
}
