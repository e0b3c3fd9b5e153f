package explicit

import (
	"bufio"
	"cmp"
	"compress/gzip"
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/ulikunitz/xz"

	"github.com/flyfast-mc/flyfast/lang/explicit/internal/sparse"
	"github.com/flyfast-mc/flyfast/lang/explicit/internal/text"
	"github.com/flyfast-mc/flyfast/lang/explicit/internal/umb"
)

// Write writes one file of the model to w, packed if its path ends in ".gz" or
// ".xz". The warning, if there is one, says what the format could not keep.
func (m *Model) Write(ctx context.Context, w io.Writer, f File) (warning string, err error) {
	var packer io.WriteCloser
	switch {
	case strings.HasSuffix(f.Path, ".xz"):
		packer, err = xz.NewWriter(w)
	case strings.HasSuffix(f.Path, ".gz"), f.Format == UMB:
		buffered := bufio.NewWriterSize(w, 64<<10)
		defer func() { err = cmp.Or(err, buffered.Flush()) }()
		packer, err = gzip.NewWriterLevel(buffered, gzip.BestSpeed)
	default:
		return write(ctx, w, m.table, f)
	}
	if err != nil {
		return "", err
	}
	warning, err = write(ctx, packer, m.table, f)
	return warning, cmp.Or(err, packer.Close())
}

func write(ctx context.Context, w io.Writer, table *sparse.Model, f File) (warning string, err error) {
	parts := []File{f}
	switch f.Format {
	case States, Labels:
		_, err := text.Write(ctx, w, table, text.Part(f.Format), 0)
		return "", err
	case Transitions, UMB:
	case StateRewards, TransitionRewards:
		if f.Reward < 0 || f.Reward >= len(table.Rewards) {
			return "", fmt.Errorf("explicit: the model has no reward structure with the index %d", f.Reward)
		}
	case Combined:
		parts = []File{{Format: Transitions}, {Format: States}, {Format: Labels}}
		for i := range table.Rewards {
			parts = append(parts, File{Format: StateRewards, Reward: i}, File{Format: TransitionRewards, Reward: i})
		}
	default:
		return "", fmt.Errorf("explicit: there is no format %q", f.Format)
	}
	merged, err := sparse.Merge(ctx, table)
	if err != nil {
		return "", err
	}
	defer merged.Free()
	if merged.Averaged && !f.Format.isReward() {
		warning = "transitions with the same source and target were given their mean reward" + meanCaveat
	}
	if f.Format == UMB {
		more, err := umb.Write(ctx, w, merged.Model)
		return cmp.Or(more, warning), err
	}
	for i, part := range parts {
		if i > 0 {
			_, err = io.WriteString(w, "\n")
		}
		averaged, failure := text.Write(ctx, w, merged.Model, text.Part(part.Format), part.Reward)
		if err := cmp.Or(err, failure); err != nil {
			return "", err
		}
		if averaged {
			warning = "the branches of a choice were given their mean reward" + meanCaveat
		}
	}
	return warning, nil
}

const meanCaveat = ", which keeps expected rewards, but not the chance that a reward stays within a bound"
