package load

import (
	"bytes"
	"io"
	"strings"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/jani"
)

// isJANI trusts the content, and the name too, so that a broken file gets an error about JSON.
func isJANI(name string, head []byte) bool {
	name = strings.TrimSuffix(strings.ToLower(name), ".gz")
	return jani.Recognize(head) || strings.HasSuffix(name, ".jani") && !bytes.Contains(head, []byte("module"))
}

func parseJANI(name string, model io.Reader, properties *lang.Source, o Options) (Language, error) {
	if err := o.refusePopulationFlags(name, "a JANI model"); err != nil {
		return nil, err
	}
	file, err := jani.Read(name, model, o.prism())
	if err != nil {
		return nil, err
	}
	return newPRISMLanguage(file, properties)
}
