package load

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/cespare/xxhash/v2"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/console"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/exit"
	"github.com/flyfast-mc/flyfast/internal/builtin"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/population"
)

// An Input is a model with its property file.
type Input struct {
	Language
	// Name is what messages call the model.
	Name string
	// Digest has been fed the contents of the files.
	Digest xxhash.Digest
}

// Notes say what the user should know about how the model was read.
func (in *Input) Notes() []string {
	switch l := in.Language.(type) {
	case *prismLanguage:
		if l.file.Untyped() {
			return []string{in.Name + " has no type, so it is read as an MDP; write dtmc, mdp or ctmc at its top"}
		}
	case *explicitLanguage:
		return l.notes
	}
	return nil
}

// A format is a kind of model file that is not read as a lang.Source, because it
// may be large or compressed.
type format struct {
	// recognize judges by the name and the first bytes.
	recognize func(name string, head []byte) bool
	// parse reads the whole model. There may be no properties.
	parse func(name string, model io.Reader, properties *lang.Source, o Options) (Language, error)
}

// formats are tried in order. Any other file is text, for parseText.
var formats = []format{{recognize: isJANI, parse: parseJANI}}

// headBytes is how much of a file a format is recognised by.
const headBytes = 4096

// Read loads a model and a property file, which may be "". Either may be "-",
// for standard input, and the model may be a built-in.
func Read(modelPath, propertyPath string, o Options) (*Input, error) {
	input, err := read(modelPath, propertyPath, o)
	// Shards that read one file as different kinds do not belong together. Saved
	// results of -dtmc are without this mark.
	if err == nil && (o.MDP || o.CTMC) {
		fmt.Fprint(&input.Digest, o.MDP, o.CTMC)
	}
	return input, err
}

func read(modelPath, propertyPath string, o Options) (*Input, error) {
	paths := paths{model: modelPath, properties: propertyPath}
	if files := ExplicitFiles(modelPath, o); files != nil {
		properties, err := paths.readProperties(modelPath, true, o)
		if err != nil {
			return nil, err
		}
		input := newInput(modelPath, properties)
		input.Language, err = importFiles(modelPath, files, &input.Digest, properties, o)
		return input, err
	}
	if IsBuiltin(modelPath) {
		model, properties, err := builtin.Generate(modelPath)
		if err != nil {
			return nil, exit.Usagef("%w", err)
		}
		return paths.parseText(model, properties, o)
	}
	name, file, err := Open(modelPath)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	reader := bufio.NewReaderSize(file, headBytes)
	head, _ := reader.Peek(headBytes) // a short file is no fault, and any other error comes again
	for _, f := range formats {
		if f.recognize(name, head) {
			return paths.parseFormat(f, name, reader, o)
		}
	}
	model, err := readSource(name, reader, o.Budget)
	if err != nil {
		return nil, err
	}
	return paths.parseText(model, nil, o)
}

// paths are the files that the user named.
type paths struct{ model, properties string }

func (p paths) parseFormat(f format, name string, model io.Reader, o Options) (*Input, error) {
	properties, err := p.readProperties(name, true, o)
	if err != nil {
		return nil, err
	}
	input := newInput(name, properties)
	input.Language, err = f.parse(name, io.TeeReader(model, &input.Digest), properties, o)
	return input, err
}

// parseText takes the default properties, if no file is named.
func (p paths) parseText(model, defaults *lang.Source, o Options) (*Input, error) {
	properties, err := p.readProperties(model.Name, p.properties != "" && isModel(model), o)
	if err != nil {
		return nil, err
	}
	properties = cmp.Or(properties, defaults)
	parse := parsePRISM
	if isPopulation(model) {
		if o.MDP || o.CTMC {
			return nil, exit.Usagef("-mdp and -ctmc are not for population models, and %s is one", model.Name)
		}
		parse = parsePopulation
	}
	input := newInput(model.Name, model, properties)
	input.Language, err = parse(model, properties, o)
	return input, err
}

func newInput(name string, sources ...*lang.Source) *Input {
	input := &Input{Name: name}
	input.Digest.Reset()
	for _, source := range sources {
		if source != nil {
			_, _ = input.Digest.WriteString(source.Text) // hashing cannot fail
		}
	}
	return input
}

// readProperties returns nil if no file is named, and refuses one that is a model.
func (p paths) readProperties(first string, firstIsModel bool, o Options) (*lang.Source, error) {
	if p.properties == "" {
		return nil, nil
	}
	if IsBuiltin(p.properties) {
		return nil, p.swapped()
	}
	name, file, err := Open(p.properties)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	properties, err := readSource(name, file, o.Budget)
	switch {
	case err != nil || !isModel(properties):
		return properties, err
	case firstIsModel:
		return nil, fmt.Errorf("%s and %s are both models; check one at a time, with its property file after it", first, name)
	}
	return nil, p.swapped()
}

func (p paths) swapped() error {
	return fmt.Errorf("the model and the property file are swapped; the model comes first: flyfast %s %s",
		console.ShellWord(p.properties), console.ShellWord(p.model))
}

func isModel(source *lang.Source) bool { return hasModule(source) || population.Recognize(source) }

func hasModule(source *lang.Source) bool {
	for line := range strings.Lines(source.Text) {
		code, _, _ := strings.Cut(line, "//")
		for word := range strings.FieldsFuncSeq(code, func(r rune) bool { return strings.ContainsRune(" \t\n;]", r) }) {
			if word == "endmodule" {
				return true
			}
		}
	}
	return false
}

// isPopulation trusts the content, and the name only where that leaves it open.
func isPopulation(source *lang.Source) bool {
	return population.Recognize(source) || strings.EqualFold(filepath.Ext(source.Name), ".pop") && !hasModule(source)
}
