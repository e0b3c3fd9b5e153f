package report

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/flyfast-mc/flyfast/engine"
)

// Sampled is the part of a Record that random paths have given.
type Sampled struct {
	// Simulated says that the result has nothing else, so that its value is an estimate.
	Simulated  bool       `json:"simulated,omitempty"`
	Estimate   *Number    `json:"estimate,omitempty"`
	Interval   *[2]Number `json:"interval,omitempty"`
	Confidence float64    `json:"confidence,omitempty"`
	// Approximate says that the interval rests on a guess at the range of a reward.
	Approximate bool `json:"approximate,omitempty"`
	// Likely is the truth that the interval gives to a threshold that is not decided otherwise.
	Likely  *bool `json:"likely,omitempty"`
	Samples int64 `json:"samples,omitempty"`
	// Cut counts the paths that were cut off.
	Cut   int64         `json:"cut,omitempty"`
	Seed  *uint64       `json:"seed,omitempty"`
	Shard *engine.Shard `json:"shard,omitempty"`
}

func sampledOf(result engine.Result) Sampled {
	e := result.Estimate
	if e == nil {
		return Sampled{}
	}
	s := Sampled{Simulated: e.Simulated, Samples: e.Samples, Cut: e.Cut, Seed: &e.Seed, Shard: e.Shard}
	if e.Samples > 0 {
		s.Estimate, s.Interval = new(Number(e.Value)), &[2]Number{Number(e.Interval.Lower), Number(e.Interval.Upper)}
		s.Confidence, s.Approximate = e.Confidence, e.Approximate
	}
	if e.Decided && result.Status != engine.Done {
		s.Likely = &e.Holds
	}
	return s
}

// Estimated returns the confidence interval, if there is one.
func (s *Sampled) Estimated() (engine.Bounds, bool) {
	if s.Estimate == nil || s.Interval == nil {
		return engine.Bounds{}, false
	}
	return engine.Bounds{Lower: float64(s.Interval[0]), Upper: float64(s.Interval[1])}, true
}

// Percent is the confidence, as in "99%".
func (s *Sampled) Percent() string { return format(100*s.Confidence, countDigits-1) + "%" }

// shownEstimate rounds the estimate to about a tenth of the interval's width.
func (s *Sampled) shownEstimate() string {
	x, digits := float64(*s.Estimate), 4
	if width := float64(s.Interval[1] - s.Interval[0]); width == 0 {
		digits = maxDigits
	} else if finite(width) && finite(x) {
		digits = min(max(exponent(math.Abs(x))-exponent(width)+2, 2), maxDigits)
	}
	// An estimate at an end of its interval, as next to a sure bound, must not be rounded out of it.
	if rounded := round(x, digits); rounded < float64(s.Interval[0]) {
		x = roundUp(x, digits)
	} else if rounded > float64(s.Interval[1]) {
		x = -roundUp(-x, digits)
	}
	return format(x, digits)
}

// shownInterval is "" if there is none.
func (s *Sampled) shownInterval() string {
	interval, ok := s.Estimated()
	switch {
	case !ok:
		return ""
	case s.Approximate:
		return Interval(interval) + " approximate"
	}
	return Interval(interval)
}

// estimateLines calls line with the label and the text of each line that shows an estimate.
func (s *Sampled) estimateLines(line func(label, text string)) {
	interval, ok := s.Estimated()
	if !ok {
		return
	}
	estimate, confidence := s.shownEstimate(), " with "+s.Percent()+" confidence"
	if s.Likely != nil {
		estimate += ", so probably " + strconv.FormatBool(*s.Likely)
	}
	if s.Approximate {
		confidence = ", approximate: the reward has no known bound"
	}
	line("estimate", estimate)
	line("interval", Interval(interval)+confidence)
}

// effort says which paths were run.
func (s *Sampled) effort() string {
	text := Count(s.Samples, "path")
	if s.Cut > 0 {
		text += " (" + humanize.Comma(s.Cut) + " cut off)"
	}
	if s.Shard != nil {
		shard, shards := s.Shard.Place()
		text += fmt.Sprintf(" of shard %d/%d", shard, shards)
	}
	if s.Seed != nil {
		text += fmt.Sprintf(" with seed %d", *s.Seed)
	}
	return text
}

// estimateColumns end the rows of a CSV file, if it may hold an estimate.
var estimateColumns = strings.Fields("estimate low high confidence approximate samples seed")

func (s *Sampled) cells() []string {
	if _, ok := s.Estimated(); !ok || s.Seed == nil {
		return make([]string, len(estimateColumns))
	}
	return []string{
		s.Estimate.String(), s.Interval[0].String(), s.Interval[1].String(), Number(s.Confidence).String(),
		strconv.FormatBool(s.Approximate), strconv.FormatInt(s.Samples, 10), strconv.FormatUint(*s.Seed, 10),
	}
}
