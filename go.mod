module github.com/lbsim/lbsim

go 1.26

require gonum.org/v1/gonum v0.18.0
