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
	switch f.Format {
	case UMB:
		return umb.Write(ctx, w, table)
	case Combined:
		return writeCombined(ctx, w, table)
	case Transitions, States, Labels:
	case StateRewards, TransitionRewards:
		if f.Reward < 0 || f.Reward >= len(table.Rewards) {
			return "", fmt.Errorf("explicit: the model has no reward structure with the index %d", f.Reward)
		}
	default:
		return "", fmt.Errorf("explicit: there is no format %q", f.Format)
	}
	return text.Write(ctx, w, table, text.Part(f.Format), f.Reward)
}

func writeCombined(ctx context.Context, w io.Writer, table *sparse.Model) (warning string, err error) {
	files := []File{{Format: Transitions}, {Format: States}, {Format: Labels}}
	for i := range table.Rewards {
		files = append(files, File{Format: StateRewards, Reward: i}, File{Format: TransitionRewards, Reward: i})
	}
	for i, f := range files {
		if i > 0 {
			if _, err := io.WriteString(w, "\n"); err != nil {
				return "", err
			}
		}
		more, err := write(ctx, w, table, f)
		if err != nil {
			return "", err
		}
		warning = cmp.Or(warning, more)
	}
	return warning, nil
}
