package chart

import (
	"fmt"
	"math"

	"github.com/lbsim/lbsim/result"
)

// orderPanel draws each error against the number of servers, beside a line of the expected slope.
func orderPanel(res *result.Result) Panel {
	p := Panel{X: Axis{Label: "servers", Log: true}, Y: Axis{Label: "size of the error in the mean queue", Log: true}}
	names := map[result.Metric]string{result.RunError: "one run", result.Bias: "bias of the mean", result.Remainder: "left by the 1/N term"}
	for color, order := range res.Orders {
		marks := Series{Name: names[order.Metric], Style: Marks, Color: color}
		if order.Value.Valid {
			marks.Name += fmt.Sprintf(" (order %.2f)", order.Value.Value)
		}
		height := 0.0 // of the line, as a mean logarithm
		for _, row := range pick(res.Rows, order.Metric, result.All) {
			servers, _ := number(row.Case[0])
			at := At(servers, row)
			if at.Y < 0 {
				at.Y, at.Low, at.High = -at.Y, -at.High, -at.Low
			}
			marks.Points, height = append(marks.Points, at), height+math.Log(at.Y)-order.Expected*math.Log(servers)
		}
		line := Series{Name: fmt.Sprint("slope ", order.Expected), Style: Dashed, Color: color}
		for _, at := range marks.Points {
			line.Points = append(line.Points, Point{X: at.X, Y: math.Exp(height/float64(len(marks.Points))) * math.Pow(at.X, order.Expected)})
		}
		p.Series = append(p.Series, marks, line)
	}
	return p
}
