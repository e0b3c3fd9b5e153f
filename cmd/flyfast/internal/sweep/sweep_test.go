package sweep

import (
	"slices"
	"strings"
	"testing"
)

func TestValues(t *testing.T) {
	for spec, want := range map[string]string{
		"3":                  "3",
		"1/4":                "0.25",
		"true":               "true",
		"1:4":                "1 2 3 4",
		"3:2:10":             "3 5 7 9",
		"-2:2:2":             "-2 0 2",
		"5:5":                "5",
		"0.1:0.1:0.5":        "0.1 0.2 0.3 0.4 0.5",
		"0:1/4:1":            "0 0.25 0.5 0.75 1",
		"0:0.33334:1":        "0 0.33334 0.66668 1.00002",
		"0:1000:2999":        "0 1000 2000",
		"1e9:1e9:2e9":        "1000000000 2000000000",
		"1e-7:1e-7:3e-7":     "1e-07 2e-07 3e-07",
		"[1, 1/4,1e3]":       "1 0.25 1000",
		"[true,false],y=[2]": "true false",
		"010:011":            "10 11",
		"1e-99999999999:1:1": "0 1",
	} {
		axes, err := Parse("x=" + spec)
		if err != nil {
			t.Errorf("%s: %v", spec, err)
			continue
		}
		var got []string
		for i := range axes[0].Len() {
			got = append(got, axes[0].Value(i))
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s gives %v, want %s", spec, got, want)
		}
	}
}

func TestLiteralsAreExact(t *testing.T) {
	for spec, want := range map[string]string{
		"0.1:0.1:0.3":                    "0.1 0.2 0.3",
		"0:1/3:1":                        "0 1/3 2/3 1",
		"1e-7:1e-7:2e-7":                 "1e-07 2e-07",
		"0.99999999999999999999:1e-20:1": "0.99999999999999999999 1",
		"1/3":                            "1/3",
	} {
		axis, err := NewAxis("x", spec)
		var got []string
		for i := range axis.Len() {
			got = append(got, axis.Literal(i))
		}
		if err != nil || strings.Join(got, " ") != want {
			t.Errorf("%s gives %v, %v; want %s", spec, got, err, want)
		}
	}
}

func TestForgottenStep(t *testing.T) {
	for spec, want := range map[string]bool{"0.1:0.9": true, "0:0.5": true, "0.5:3": true, "0:1": false, "0.5:2.5": false, "0.1:1:2": false, "0.5": false, "5:5": false} {
		if axis, _ := NewAxis("x", spec); axis.MayLackStep() != want {
			t.Errorf("%s: want %v", spec, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	for list, want := range map[string]string{
		"N":                 "want NAME=VALUE",
		"N=":                "want NAME=VALUE",
		"p=0,5":             "decimal point",
		"N=1,N=2":           "twice",
		"N=5:1":             "ends below",
		"N=1:0:5":           "positive",
		"N=1:10:2":          "larger than the range",
		"N=1:2:3:4":         "a range is",
		"b=false:true":      "not one",
		"N=0:1/0":           "not one",
		"N=0:1e99999999999": "not one",
		"N=0:1000000":       "at most",
		"N=0:1e-300:1e300":  "at most",
		"a=1:1000,b=0:1000": "at most",
	} {
		axes, err := Parse(list)
		if err == nil {
			_, err = NewGrid(axes)
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", list, err, want)
		}
	}
}

func TestShardsPartitionASweep(t *testing.T) {
	for points := range 12 {
		for n := 1; n < 8; n++ {
			var all []int
			for k := 1; k <= n; k++ {
				shard, before := Shard{k, n}, len(all)
				for p := shard.Next(0); p < points; p = shard.Next(p + 1) {
					all = append(all, p)
				}
				if len(all)-before != shard.Count(points) {
					t.Errorf("%v of %d has %d points, but counts %d", shard, points, len(all)-before, shard.Count(points))
				}
			}
			slices.Sort(all)
			if len(all) != points || len(slices.Compact(all)) != points {
				t.Errorf("%d shards of %d points give %v", n, points, all)
			}
		}
	}
}

func TestSlurm(t *testing.T) {
	for array, want := range map[string]Shard{ // ID MIN MAX COUNT STEP
		"1 1 4 4 1":    {1, 4},
		"0 0 9 10 1":   {1, 10},
		"9 0 9 10 1":   {10, 10},
		"14 10 18 5 2": {3, 5},
		"5 1 7 4 1":    {3, 4}, // --array=1,3,5,7
		"30 10 30 2 x": {2, 2},
		"1 1 4 3 1":    {}, // --array=1,2,4
		"7 7 7 1 x":    {1, 1},
		"2 1 7 3 1":    {}, // --array=1,2,7
		"x x x x x":    {},
	} {
		got, err := ParseShard("slurm", func(name string) string {
			return strings.Fields(array)[slices.Index([]string{"ID", "MIN", "MAX", "COUNT", "STEP"}, strings.TrimPrefix(name, "SLURM_ARRAY_TASK_"))]
		})
		if got != want || (err != nil) != (want == Shard{}) {
			t.Errorf("%s gives %v, %v; want %v", array, got, err, want)
		}
	}
}

func TestFaultyLists(t *testing.T) {
	for spec, want := range map[string]string{
		"x=[1,2": "closing ]", "x=[]": `"" is not`, "x=[1,,2]": `"" is not`, "x=[1:3]": `"1:3" is not`, "x=[1,1.0]": "1 is listed twice",
	} {
		if _, err := Parse(spec); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", spec, err, want)
		}
	}
}
