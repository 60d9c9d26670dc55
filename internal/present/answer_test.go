package present_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/internal/present"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/table"
)

// answerOf returns the paragraphs of the answer.
func answerOf(res *result.Result) (lines []string) {
	for _, part := range present.Of(res, present.Page).Answer {
		if part.Grid == nil {
			lines = append(lines, part.Text)
		}
	}
	return lines
}

func whole(metric result.Metric) result.Key { return result.Key{Metric: metric, Group: result.All} }

// lossy is a sweep whose cases have the values 1, 2, …, and each a response and a loss.
func lossy(key string, figures ...[2]float64) *result.Result {
	res := new(result.Result)
	for i, f := range figures {
		c := result.Case{{Key: key, Value: fmt.Append(nil, i+1)}}
		loss := estimate(c, result.Loss, result.Simulation, f[1], f[1]/100)
		if f[1] == 0 {
			loss.Low, loss.High = result.Optional{}, result.Some(2.91e-6)
		}
		res.Rows = append(res.Rows, loss, estimate(c, result.Response, result.Simulation, f[0], 0.01))
	}
	return res
}

func TestNoCaseIsBestByLosingJobs(t *testing.T) {
	for key, name := range map[string]string{"buffer": "buffer ", "client.timeout": "client timeout ", "policy.d": "d="} {
		res := lossy(key, [2]float64{1, 0.79}, [2]float64{4, 0}, [2]float64{5, 0})
		assert.Equal(t, []string{
			name + "2 is best, with a mean response of 4.000 ± 0.022 (at most 0.0003% lost).",
			"Against " + name + "1 (79% lost), the first case, its mean response is 300% higher.",
			name + "1 is quicker, with a mean response of 1.000 ± 0.022 (79% lost), but loses more jobs.",
		}, answerOf(res))
		assert.Regexp(t, `\A`+name+`2 is best(?s:.*)4.000 ± 0.022 +< 3e-6\n`, tableOf(t, res))
	}
	res := lossy("buffer", [2]float64{1, 0.2}, [2]float64{4, 0})
	res.Rows = append(res.Rows[:2], res.Rows[3])
	assert.Equal(t, "buffer 2 is best, with a mean response of 4.000 ± 0.022 (none lost).", answerOf(res)[0])
}

func TestAConditionHasNoBestValue(t *testing.T) {
	assert.Equal(t, "The mean response goes from 1.000 ± 0.022 for rate 2 (79% lost), to 2.000 ± 0.022 for rate 1 (1% lost).",
		answerOf(lossy("arrivals.rate", [2]float64{2, 0.01}, [2]float64{1, 0.79}))[0])
}

func TestTiesGoByThePairedDifference(t *testing.T) {
	// The cases' own intervals overlap in both.
	assert.Equal(t, "sq d=2 ties with sq d=1, at a mean response of 1.980 ± 0.022.", answerOf(comparison(-2))[0])
	assert.Equal(t, []string{
		"sq d=2 is best, with a mean response of 1.970 ± 0.022.", "Against sq d=1, the first case, its mean response is 1.5% lower.",
	}, answerOf(comparison(-3)))
	assert.Contains(t, answerOf(comparison(-50, -51))[0], "sq d=3 ties with sq d=2,")
	unsettled := comparison(-50)
	unsettled.Effort = []result.Effort{{Case: sq(1), Unsettled: true}}
	assert.Contains(t, answerOf(unsettled)[0], "not judged")
}

func TestAFarLimitIsNotTheFarmsFigure(t *testing.T) {
	far := result.Row{Key: whole(result.Response), Method: result.Fluid, Value: 1.125, Far: true, Error: result.Some(0.5)}
	lone := &result.Result{Rows: result.Rows{far}}
	assert.Regexp(t, `(?s)fluid\nmean response +1.125 far\n.*\nfar: `, tableOf(t, lone))
	assert.NotContains(t, fmt.Sprint(answerOf(lone), present.Of(lone, present.Page).KeyFigures), "1.125")

	far.Case = sq(3)
	res := &result.Result{Rows: result.Rows{
		{Case: sq(1), Key: far.Key, Method: result.Exact, Value: 20}, {Case: sq(2), Key: far.Key, Method: result.Refined, Value: 4}, far,
	}}
	text := tableOf(t, res)
	assert.Regexp(t, `(?s)\Asq d=2 is best.*Not ranked.*: sq d=3\..*\nsq d=3 +far\n`, text)
	assert.NotContains(t, text, "1.125")
	var out strings.Builder
	require.NoError(t, table.WriteCSV(&out, res))
	assert.Regexp(t, `(?s),sd,error,far,label\n.*,0.5,true,`, out.String())
}

func TestAnInfiniteMeanIsSaidAndRanksLast(t *testing.T) {
	infinite := result.Notice{Code: result.Infinite, Level: result.Note, Figures: []result.Key{whole(result.Response)}}
	lone := &result.Result{Rows: result.Rows{estimate(nil, result.ResponseP99, result.Simulation, 9, 0.1)}, Notices: result.Notices{infinite}}
	assert.Regexp(t, `\nmean response +infinite\np99 response +9`, tableOf(t, lone))
	assert.Equal(t, "The mean response is infinite, and 1 in 100 takes longer than 9.00.", answerOf(lone)[0])
	assert.Equal(t, "infinite", present.Of(lone, present.Page).KeyFigures[0].Value)

	res := &result.Result{Notices: result.Notices{infinite}, Rows: result.Rows{
		estimate(sq(1), result.ResponseP99, result.Simulation, 20, 0.1), estimate(sq(2), result.ResponseP99, result.Simulation, 10, 0.1),
	}}
	assert.Contains(t, answerOf(res)[0], "sq d=2 is best, with a p99 response of 10.00")
	res.Notices = res.Notices.About(sq(1))
	res.Rows = append(res.Rows, estimate(sq(2), result.Response, result.Simulation, 3, 0.1))
	assert.Regexp(t, `(?s)\Asq d=2 is best.*is finite and its p99 response is 50% lower.*\nsq d=1 +infinite +20`, tableOf(t, res))
}

func TestACaseWithNoMeanIsSaidToBeUnranked(t *testing.T) {
	res := comparison(50)
	res.Rows = append(res.Rows, estimate(sq(3), result.ResponseP99, result.Simulation, 9, 0.1))
	assert.Contains(t, answerOf(res), "Not ranked, for want of a mean response: sq d=3.")
	assert.Contains(t, answerOf(&result.Result{Rows: res.Rows[3:]})[0], "1 job in 100 takes longer than 9.00.")
}

func TestCautionsComeBeforeTheFigures(t *testing.T) {
	lone := &result.Result{Rows: result.Rows{{Key: whole(result.Response), Method: result.Simulation, Value: 8}}, Effort: []result.Effort{{Unsettled: true}}}
	assert.Regexp(t, `\AThe figures have not settled`, tableOf(t, lone))
	assert.Contains(t, answerOf(lone)[0], "not settled")
	stuck := result.Notices{result.NotRecovered.Warning("any words")}
	lone.Effort, lone.Notices = nil, stuck
	assert.Regexp(t, `\AThe farm never recovered`, tableOf(t, lone))
	sweep := comparison(50)
	sweep.Notices = stuck.About(sq(2))
	assert.Contains(t, answerOf(sweep), "Never recovered after the incident: sq d=2.")
	assert.Regexp(t, `\nsq d=2 .*not recovered\n`, tableOf(t, sweep))
}

func TestATextThatCasesShareIsSaidOnce(t *testing.T) {
	res, shared := comparison(1, 2), result.Notices{result.Unused.Note("shared"), result.Unused.Warning("beware")}
	res.Tell(append(shared.About(sq(1)), shared.About(sq(3))...)...)
	res.Tell(result.Paired.Note("only with --all"))
	assert.Regexp(t, `95%.\nsq d=1; sq d=3: shared\n$`, tableOf(t, res))
	assert.Equal(t, []string{"sq d=1; sq d=3: beware"}, present.Of(res, present.Page).Warnings)
}

func TestAPlanOverASweepHasEachAnswerAndTrial(t *testing.T) {
	res := new(result.Result)
	for d, servers := range []int{9, 7} {
		res.Plans = append(res.Plans, result.Plan{Case: sq(d + 1), Verdict: result.Pass, Servers: servers, Tried: []result.Trial{
			{Servers: servers - 1, Verdict: result.Fail, Reason: strings.Repeat("why ", 40)},
			{Servers: servers, Verdict: result.Pass, Rows: result.Rows{{Key: whole(result.Loss), Method: result.Simulation, High: result.Some(1e-5)}}},
		}})
	}
	assert.Regexp(t, `(?s)\AThe fewest servers that meet every target: 7 for sq d=2; 9 for sq d=1\.\n.*\nsq d=1 +9\nsq d=2 +7\n`+
		`.*\nsq d=1 +8 +why.*\nsq d=2 +7 +< 1e-5 +meets every target\n`, tableOf(t, res))
}

func TestATuningGivesItsGainInPerCent(t *testing.T) {
	res := lossy("candidate", [2]float64{4, 0.02}, [2]float64{3, 0.01})
	res.Tuning = &result.Tuning{Minimized: whole(result.Response), Better: true, Best: sq(2)}
	assert.Equal(t, []string{
		"The best choice found makes the mean response 25% lower than as given.", `policy: {"kind":"sq","d":2}`,
		"Its mean response is 3.000 ± 0.022 (1% lost), against 4.000 ± 0.022 (2% lost) as given.",
	}, answerOf(res))
}

func TestUsersTextStaysText(t *testing.T) {
	const name = "a\x1b[2J\u009b\x7f\u202e\u2028\n"
	res := comparison(1)
	res.Rows[0].Group = name
	res.Tell(result.Unused.Note("%s", name))
	var asCSV, asJSON strings.Builder
	require.NoError(t, table.WriteCSV(&asCSV, res))
	require.NoError(t, res.WriteJSON(&asJSON))
	for _, text := range []string{tableOf(t, res), asCSV.String(), asJSON.String()} {
		assert.Contains(t, text, `a\u001b[2J\u009b\u007f\u202e\u2028`)
		assert.False(t, strings.ContainsAny(text, "\x1b\u009b\x7f\u202e\u2028"))
	}
	back, err := result.ReadJSON(strings.NewReader(asJSON.String()))
	require.NoError(t, err)
	assert.Equal(t, name, back.Rows[0].Group)
}
