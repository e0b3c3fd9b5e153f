package explicit

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// A Format is what a file holds, named by its extension.
type Format string

// The formats.
const (
	Transitions       Format = "tra"
	States            Format = "sta"
	Labels            Format = "lab"
	StateRewards      Format = "srew"
	TransitionRewards Format = "trew"
	// Combined is all of these in one text, each under its heading.
	Combined Format = "pexp"
	// UMB is the whole model in the unified Markov binary format.
	UMB Format = "umb"
)

func (f Format) isReward() bool { return f == StateRewards || f == TransitionRewards }

// A File is one file of a model.
type File struct {
	Path   string
	Format Format
	// Reward is the index of the structure in a file of rewards.
	Reward int
}

// A Name stands for the files of a model, as in "m.tra,sta,lab", "m.all" or "m.umb".
type Name struct {
	stem    string
	formats []Format
	// packed is the ".gz" or ".xz" after each extension, if any.
	packed string
	// all makes the files but the first optional.
	all bool
}

// ParseName reads a name. Its extensions are those of the formats, "rew" for both
// kinds of reward, and "all". A last ".gz" or ".xz" holds for each file.
func ParseName(name string) (Name, error) {
	var n Name
	if extension := filepath.Ext(name); extension == ".gz" || extension == ".xz" {
		name, n.packed = strings.TrimSuffix(name, extension), extension
	}
	extensions := filepath.Ext(name)
	n.stem = strings.TrimSuffix(name, extensions)
	for extension := range strings.SplitSeq(strings.TrimPrefix(extensions, "."), ",") {
		var formats []Format
		switch format := Format(extension); format {
		case Transitions, States, Labels, StateRewards, TransitionRewards, Combined, UMB:
			formats = []Format{format}
		case "rew":
			formats = []Format{StateRewards, TransitionRewards}
		case "all":
			formats, n.all = []Format{Transitions, States, Labels, StateRewards, TransitionRewards}, true
		default:
			return Name{}, errors.New("the name must end in .all, .umb or .pexp, or in some of .tra,sta,lab,srew,trew")
		}
		for _, format := range formats {
			if !slices.Contains(n.formats, format) {
				n.formats = append(n.formats, format)
			}
		}
	}
	return n, nil
}

// file leaves out the number if that is 0.
func (n Name) file(format Format, number int) File {
	stem := n.stem
	if number > 0 {
		stem += strconv.Itoa(number)
	}
	return File{Path: stem + "." + string(format) + n.packed, Format: format, Reward: max(number-1, 0)}
}

// Files lists the files to write for a model with so many reward structures.
// Several are numbered, as in m1.srew and m2.srew.
func (n Name) Files(rewards int) (files []File) {
	for _, format := range n.formats {
		if !format.isReward() || rewards == 1 {
			files = append(files, n.file(format, 0))
			continue
		}
		for number := 1; number <= rewards; number++ {
			files = append(files, n.file(format, number))
		}
	}
	return files
}

// Find lists the files to read, in the order for that. It looks for numbered
// files of rewards only if there is none without a number.
func (n Name) Find() (files []File) {
	rewards := n.findRewards(0)
	if len(rewards) == 0 {
		for number := 1; ; number++ {
			more := n.findRewards(number)
			if len(more) == 0 {
				break
			}
			rewards = append(rewards, more...)
		}
	}
	for _, format := range []Format{UMB, Combined, Transitions, States, Labels, StateRewards, TransitionRewards} {
		file := n.file(format, 0)
		switch {
		case !slices.Contains(n.formats, format), format.isReward() && len(rewards) > 0:
		case !n.all || format == Transitions || file.exists():
			files = append(files, file)
		}
	}
	return append(files, rewards...)
}

func (n Name) findRewards(number int) (files []File) {
	for _, format := range n.formats {
		if file := n.file(format, number); format.isReward() && file.exists() {
			files = append(files, file)
		}
	}
	return files
}

func (f File) exists() bool {
	_, err := os.Lstat(f.Path)
	return err == nil
}
