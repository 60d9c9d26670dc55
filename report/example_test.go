package report_test

import (
	"context"
	"log"

	"github.com/lbsim/lbsim/report"
	"github.com/lbsim/lbsim/scenario"
	"github.com/lbsim/lbsim/study"
)

func ExampleSave() {
	file, err := scenario.Load("farm.yaml")
	if err != nil {
		log.Fatal(err)
	}
	res, err := study.Run(context.Background(), study.FromFile(file), study.Options{})
	if err != nil {
		log.Fatal(err)
	}
	if err := report.Save("farm.html", res, report.Options{}); err != nil {
		log.Fatal(err)
	}
}
