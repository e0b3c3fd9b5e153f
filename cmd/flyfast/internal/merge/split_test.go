package merge

import (
	"bytes"
	"encoding/json"
	"strings"
	"testing"
)

func TestLayoutsOfJSON(t *testing.T) {
	const a, b = `{"property":"R{\"}\\\\\"}","status":"done","value":1}`, `{"property":"b","status":"done","value":[1,2],"constants":{"p":1}}`
	indent := func(text string) string {
		var out bytes.Buffer
		if err := json.Indent(&out, []byte(text), "", "  "); err != nil {
			t.Fatal(err)
		}
		return out.String()
	}
	array := "[" + a + "," + b + "]"
	for text, fault := range map[string]string{
		a + "\n" + b:                 "",
		a + b + "\n":                 "",
		indent(a) + "\n" + indent(b): "",
		array:                        "",
		indent(array):                "",
		strings.ReplaceAll(indent(array), "\n", "\r\n"):      "",
		a + "\n" + b[:20] + "\n" + b:                         "f:2: the line is cut off",
		indent(a) + "\n" + indent(b)[:30] + "\n" + indent(b): "f:6: the line is cut off",
		indent(a) + "\n" + indent(b) + "\n" + indent(b)[:30]: "f:17: the line is cut off",
		a + "\n[warning] late\n" + b:                         "f:2: this is not a result of flyfast -json",
	} {
		set := Set{Allowance: 1 << 20}
		err := set.Read("f", strings.NewReader(text))
		got := ""
		for _, f := range set.Settle() {
			got += f.Message
		}
		if err != nil || set.Len() != 2 || got != fault {
			t.Errorf("%s\ngives %d results, %v and %q; want 2 and %q", text, set.Len(), err, got, fault)
		}
	}
}
