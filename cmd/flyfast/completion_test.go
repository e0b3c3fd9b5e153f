//go:build unix

package main

import (
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/exit"
)

// inShell runs a script in a shell that has flyfast in its path, and skips the test without that shell.
func inShell(t *testing.T, script string, command ...string) string {
	t.Helper()
	if _, err := exec.LookPath(command[0]); err != nil {
		t.Skip(err)
	}
	folder := workspace(t)
	p := newProcess(t, folder, command[0], append(command[1:], "-c", script)...)
	p.Env = append(os.Environ(), "HOME="+t.TempDir(), "PATH="+filepath.Dir(binary)+":"+os.Getenv("PATH"))
	if p.finish(exit.Done); p.err.Len() > 0 {
		t.Errorf("%s says: %s", command[0], &p.err)
	}
	return p.out.String()
}

// completions has what each line must lead to.
var completions = map[string]string{
	"flyfast -wit":               "-witness",
	"flyfast coin.pm -exportmo":  "-exportmodel",
	"flyfast -semantics me":      "meanfield",
	"flyfast -completion z":      "zsh",
	"flyfast -json -profile gor": "goroutine",
	"flyfast her":                "herman:",
}

func TestCompletionInBash(t *testing.T) {
	cases := maps.Clone(completions)
	maps.Copy(cases, map[string]string{"flyfast --wit": "--witness", "flyfast -shard = s": "slurm", "flyfast -e -": "", "flyfast -plot he": ""})
	for line, want := range cases {
		script := `eval "$(flyfast -completion bash)"; COMP_WORDS=(` + line + `); COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _flyfast; echo "${COMPREPLY[*]}"`
		if got := strings.TrimSpace(inShell(t, script, "bash")); got != want {
			t.Errorf("%s: got %q, want %q", line, got, want)
		}
	}
}

func TestCompletionInFish(t *testing.T) {
	cases := maps.Clone(completions)
	maps.Copy(cases, map[string]string{"flyfast -from ladd": "ladder.pm", "flyfast -mem ladd": ""})
	for line, want := range cases {
		got, _, _ := strings.Cut(inShell(t, "flyfast -completion fish | source; complete -C '"+line+"'", "fish", "--no-config"), "\t")
		if strings.TrimSpace(got) != want {
			t.Errorf("%s: got %q, want %q", line, got, want)
		}
	}
}

// Zsh completes only in a terminal, so one zsh types into another, where Enter prints the line.
func TestCompletionInZsh(t *testing.T) {
	cases := maps.Clone(completions)
	maps.Copy(cases, map[string]string{"flyfast -from ladd": "ladder.pm", "flyfast -e 1 ladd": "ladder.pm", "flyfast -mem ladd": "ladd"})
	script := `zmodload zsh/zpty || exit
zpty z zsh -f -i
zpty -w z 'autoload -U compinit; compinit -u -D; source <(flyfast -completion zsh); flyfast() { print -r -- "<""${@[-1]}>" }; print rea""dy'
zpty -r z seen '*ready*'
`
	var want []string
	for line, word := range cases {
		script += "zpty -w z $'" + line + `\t'; zpty -r z seen '*<*>*'; print -r -- ${${seen##*<}%%>*}` + "\n"
		want = append(want, word)
	}
	if got := strings.Fields(inShell(t, script+"zpty -d z", "zsh", "-f")); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestScriptsHaveEveryFlag(t *testing.T) {
	options := new(config).options()
	for shell, write := range completionScripts {
		script := write(options)
		for _, o := range options {
			if o.help != "" && !regexp.MustCompile(`-(o )?`+o.name+`\b`).MatchString(script) {
				t.Errorf("%s lacks -%s", shell, o.name)
			}
		}
	}
	flyfast(t, "-completion", "csh").finish(exit.Usage)
}
