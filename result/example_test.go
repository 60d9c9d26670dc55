package result_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/lbsim/lbsim/result"
)

func Example() {
	res, err := result.ReadJSON(strings.NewReader(`{"version": 1, "rows": [
		{"metric": "tail", "group": "all", "level": 2, "time": 10, "method": "simulation", "value": 0.15, "low": 0.14, "high": 0.16}]}`))
	if err != nil {
		log.Fatal(err)
	}
	row, _ := res.Rows.Find(result.Simulation, result.Key{Metric: result.Tail, Level: 2, Time: result.Some(10)})
	fmt.Println(row.Label(), "is from", row.Low, "to", row.High)
	// Output: tail 2 at time 10 is from 0.14 to 0.16
}
