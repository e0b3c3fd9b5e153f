package umb

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/explicit/internal/sparse"
	"github.com/flyfast-mc/flyfast/store"
)

// A decoder turns the files of an archive into a model.
type decoder struct {
	*archive
	index index
	m     *sparse.Model
}

// Read fills a model from an archive that is not compressed. kind, if set, must suit it.
func Read(ctx context.Context, r io.Reader, m *sparse.Model, kind *lang.Kind) error {
	d := decoder{archive: &archive{ctx: ctx, budget: m.Budget, files: map[string]*store.Array[byte]{}}, m: m}
	defer d.free()
	m.Numbers.Binary = true
	if err := d.read(r); err != nil {
		return err
	}
	if err := d.readIndex(kind); err != nil {
		return err
	}
	for _, step := range []func() error{d.readStructure, d.readWeights, d.readActions, d.readLabels, d.readRewards} {
		if err := step(); err != nil {
			return err
		}
	}
	if err := readValuations(d.archive, d.index.Valuations[states], m); err != nil {
		return err
	}
	return sparse.SortBranches(ctx, m)
}

func (d *decoder) readIndex(override *lang.Kind) error {
	const heapPerByte = 16
	if !d.has(indexFile) {
		return fmt.Errorf("the archive has no %s, so it is no UMB file", indexFile)
	}
	data := d.files[indexFile].Data
	if err := d.budget.Charge(int64(len(data)) * heapPerByte); err != nil {
		return err
	}
	if err := json.Unmarshal(bytes.TrimRight(data, "\x00"), &d.index); err != nil {
		return fmt.Errorf("%s: %w", indexFile, err)
	}
	s := d.index.System
	kind, err := kindOf(s)
	switch {
	case d.index.Version > 1:
		return fmt.Errorf("the format's version is %d, and only 1 is supported", d.index.Version)
	case err != nil:
		return fmt.Errorf("%w, and only DTMCs, MDPs and CTMCs are supported", err)
	case override != nil && *override != kind && (kind != lang.DTMC || *override != lang.MDP):
		return fmt.Errorf("the model's type is %s, and it cannot be read as %s", kind, *override)
	case s.States < 1 || s.States > sparse.MaxStates:
		return fmt.Errorf("a model has from 1 to %d states, not %d", sparse.MaxStates, s.States)
	case min(s.Choices, s.Branches, s.ChoiceActions, s.BranchActions) < 0, max(s.Choices, s.Branches, s.ChoiceActions, s.BranchActions) > 1<<48:
		return fmt.Errorf("%s has a count that cannot be", indexFile)
	}
	d.m.Kind, d.m.States = *cmp.Or(override, &kind), s.States
	return nil
}

func kindOf(s system) (lang.Kind, error) {
	switch {
	case s.Observations > 0:
		return 0, errors.New("the model is partially observable")
	case s.Players > 1:
		return 0, errors.New("the model is a game")
	case s.Probability != nil && strings.HasSuffix(s.Probability.Name, "-interval"):
		return 0, errors.New("the model has intervals for probabilities")
	case s.Time == "discrete" && s.Players == 1:
		return lang.MDP, nil
	case s.Time == "discrete":
		return lang.DTMC, nil
	case s.Time == "stochastic" && s.Players == 0:
		return lang.CTMC, nil
	}
	return 0, fmt.Errorf("the model has %q time and %d players", s.Time, s.Players)
}

func (d *decoder) readStructure() error {
	s, m := d.index.System, d.m
	err := d.each(targetsFile, s.Branches, 8, func(_ int, entry []byte) error {
		target := binary.LittleEndian.Uint64(entry)
		if target >= uint64(s.States) {
			return fmt.Errorf("there is no state %d", target)
		}
		return m.Targets.Append(m.Budget, uint32(target))
	})
	if err != nil && s.Branches > 0 {
		return err
	}
	if err := d.set(initialFile, s.States, &m.Initial); err != nil || m.Initial.IsZero() {
		return cmp.Or(err, errors.New("the model has no initial state"))
	}
	if s.Players == 1 || s.Choices != s.States || d.has(choicesFile) {
		if err := d.offsets(choicesFile, s.States, s.Choices, &m.FirstChoice); err != nil {
			return err
		}
	}
	return d.offsets(branchesFile, s.Choices, s.Branches, &m.FirstBranch)
}

func (d *decoder) readWeights() error {
	s, m := d.index.System, d.m
	err := m.Weights.Resize(m.Budget, s.Branches)
	switch {
	case err != nil:
	case s.Probability == nil:
		for i := range m.Weights.Data {
			m.Weights.Data[i] = 1
		}
	default:
		err = d.numbers(probabilityFile, s.Branches, *s.Probability, &m.Numbers, func(i int, p float64) error {
			m.Weights.Data[i] = p
			return checkSign(p)
		})
	}
	for state := 0; state < s.States && err == nil; state++ {
		err = d.checkChoices(state)
	}
	if err != nil || m.Kind != lang.CTMC {
		return err
	}
	if s.ExitRate == nil {
		return errors.New("the CTMC has no exit rates")
	}
	m.Numbers.Incomplete = true // a rate is a rounded product
	return d.numbers(exitRatesFile, s.States, *s.ExitRate, &m.Numbers, func(state int, rate float64) error {
		for choice, end := m.Choices(state); choice < end && rate >= 0; choice++ {
			total := m.Total(choice)
			for branch, to := m.Branches(choice); branch < to; branch++ {
				if p := m.Weights.Data[branch]; p > 0 {
					m.Weights.Data[branch] = max(p/total*rate, min(rate, math.SmallestNonzeroFloat64))
				}
			}
		}
		return checkSign(rate)
	})
}

func checkSign(x float64) error {
	if x < 0 {
		return fmt.Errorf("a probability or rate cannot be negative, but this is %g", x)
	}
	return nil
}

func (d *decoder) checkChoices(state int) error {
	first, end := d.m.Choices(state)
	if d.m.Kind != lang.MDP && end-first > 1 {
		return fmt.Errorf("state %d has %d choices, but the model has no player", state, end-first)
	}
	for choice := first; choice < end; choice++ {
		from, to := d.m.Branches(choice)
		if total := d.m.Total(choice); !sparse.IsDistribution(total) && (from < to || end-first > 1) {
			return fmt.Errorf("the probabilities of choice %d of state %d sum to %.12g, not 1", choice-first, state, total)
		}
	}
	return nil
}
