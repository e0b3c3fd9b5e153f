package load

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/report"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/explicit"
	"github.com/flyfast-mc/flyfast/lang/pctl"
	"github.com/flyfast-mc/flyfast/lang/prism"
)

// ExplicitFiles lists the explicit files that a model's path stands for, or returns nil if it is none.
func ExplicitFiles(path string, o Options) []explicit.File {
	name, err := explicit.ParseName(path)
	if err != nil {
		if !o.Import {
			return nil
		}
		return append([]explicit.File{{Path: path, Format: explicit.Combined}}, o.Parts...)
	}
	files := name.Find()
	whole := slices.Contains([]explicit.Format{explicit.Transitions, explicit.Combined, explicit.UMB}, files[0].Format)
	if !o.Import && (!whole || files[0].Path != path && Exists(path)) {
		return nil
	}
	return append(files, o.Parts...)
}

// An explicitLanguage takes PRISM's properties, and has one model for all points.
type explicitLanguage struct {
	*prismLanguage
	model *explicit.Model
	notes []string
}

func importFiles(name string, files []explicit.File, digest io.Writer, properties *lang.Source, o Options) (Language, error) {
	if err := o.refusePopulationFlags(name, "an explicit model"); err != nil {
		return nil, err
	}
	options := explicit.Options{Memory: o.Budget.Loading()}
	for kind, wanted := range map[lang.Kind]bool{lang.DTMC: o.DTMC, lang.MDP: o.MDP, lang.CTMC: o.CTMC} {
		if wanted {
			options.Kind = &kind
		}
	}
	open := func(f explicit.File) (io.ReadCloser, error) {
		_, file, err := Open(f.Path)
		return digested{Reader: io.TeeReader(file, digest), Closer: file}, err
	}
	model, err := explicit.Read(context.Background(), files, open, options)
	if errors.Is(err, explicit.ErrMemory) {
		return nil, fmt.Errorf("%s is too large for %s; raise %s", name, o.Budget, o.Budget.Setting())
	} else if err != nil {
		return nil, err
	}
	file, err := model.Scope(name, prism.Options{Memory: o.Budget.Loading() / 5})
	if err != nil {
		return nil, err
	}
	scope, err := file.ParseProperties(properties)
	notes := slices.Concat(model.Warnings(), unreadLabels(files))
	return &explicitLanguage{prismLanguage: &prismLanguage{file: file, scope: scope}, model: model, notes: notes}, err
}

type digested struct {
	io.Reader
	io.Closer
}

// unreadLabels warns of a .lab file that was not named, since it has the initial states.
func unreadLabels(files []explicit.File) []string {
	stem, isTransitions := strings.CutSuffix(files[0].Path, ".tra")
	if !isTransitions || !Exists(stem+".lab") || slices.ContainsFunc(files, func(f explicit.File) bool { return f.Format == explicit.Labels }) {
		return nil
	}
	return []string{fmt.Sprintf("%s.lab is not read, so state 0 is the initial one; to read all files, name %[1]s.all", stem)}
}

func (l *explicitLanguage) Compile(Point) (Instance, error) {
	scope, err := l.file.Compile(nil)
	if err != nil {
		return nil, err
	}
	return explicitInstance{prismInstance: prismInstance{l.prismLanguage, scope}, imported: l.model}, nil
}

func (l *explicitLanguage) Summary(Point) (Summary, error) {
	found, err := l.file.Check()
	s := newSummary(l.model.Kind(), report.Count(l.model.Len(), "state"), cmp.Or(found.Labels...))
	for i, name := range found.Rewards {
		found.Rewards[i] = cmp.Or(name, "(unnamed)")
	}
	s.Parts = []Part{{"variables", found.Variables}, {"labels", found.Labels}, {"rewards", found.Rewards}}
	return s, err
}

func (*explicitLanguage) Growth() int64 { return 0 }

type explicitInstance struct {
	prismInstance
	imported *explicit.Model
}

func (i explicitInstance) Question(ctx context.Context, p Property, at Point) (lang.Model, pctl.Formula, error) {
	_, formula, err := i.prismInstance.Question(ctx, p, at)
	return i.imported, formula, err
}
