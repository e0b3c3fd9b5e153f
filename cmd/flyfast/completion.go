package main

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/flyfast-mc/flyfast/internal/builtin"
)

// completionScripts write the script for each shell.
var completionScripts = map[string]func([]option) string{"bash": bashScript, "zsh": zshScript, "fish": fishScript}

func shellNames() []string { return slices.Sorted(maps.Keys(completionScripts)) }

func parseShell(name string) (string, error) {
	if completionScripts[name] == nil {
		return "", fmt.Errorf("want one of %s", strings.Join(shellNames(), ", "))
	}
	return name, nil
}

// builtinPrefixes are what a built-in model starts with.
func builtinPrefixes() string {
	var prefixes []string
	for _, family := range builtin.Families() {
		prefixes = append(prefixes, family.Name+":")
	}
	return strings.Join(prefixes, " ")
}

// singleQuoted quotes text for all three shells.
func singleQuoted(text string) string { return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'" }

// Bash splits words at "=", so a value may have its flag two words back. Where
// the script offers nothing, the option default makes bash offer files.
const bashTemplate = `# Completion of flyfast for bash. Load it with: eval "$(flyfast -completion bash)"
_flyfast() {
  local word=${COMP_WORDS[COMP_CWORD]} flag=${COMP_WORDS[COMP_CWORD-1]}
  if [[ $word == = ]]; then
    word=
  elif [[ $flag == = ]]; then
    flag=${COMP_WORDS[COMP_CWORD-2]}
  fi
  COMPREPLY=()
  case ${flag/#--/-} in
%s  esac
  case $word in
    --*) COMPREPLY=($(compgen -P - -W '%s' -- "${word#-}")) ;;
    -*) COMPREPLY=($(compgen -W '%[2]s' -- "$word")) ;;
    ?*)
      if ! compgen -f -- "$word" > /dev/null; then
        COMPREPLY=($(compgen -W '%s' -- "$word"))
        ((${#COMPREPLY[@]})) && compopt -o nospace 2> /dev/null
      fi ;;
  esac
  return 0
}
complete -o default -F _flyfast flyfast
`

func bashScript(options []option) string {
	const noFiles = "compopt +o default 2> /dev/null; "
	var cases strings.Builder
	var flags []string
	for _, o := range options {
		if o.help != "" {
			flags = append(flags, "-"+o.name)
		}
		action := noFiles
		switch {
		case o.isSwitch():
			continue
		case len(o.choices) > 0:
			action += fmt.Sprintf(`COMPREPLY=($(compgen -W '%s' -- "$word")); `, strings.Join(o.choices, " "))
		case o.takesFile():
			action = ""
		case o.takesFolder():
			action = "compopt +o default -o dirnames 2> /dev/null; "
		}
		fmt.Fprintf(&cases, "    -%s) %sreturn 0 ;;\n", strings.Join(o.spellings(), "|-"), action)
	}
	return fmt.Sprintf(bashTemplate, &cases, strings.Join(flags, " "), builtinPrefixes())
}

const zshTemplate = `#compdef flyfast
# Completion of flyfast for zsh. Load it with: source <(flyfast -completion zsh)
_flyfast_model() {
  _alternative 'files:file:_files' 'models:built-in model:{compadd -S "" %s}'
}
_flyfast() {
  _arguments -S \
%s    '*:model or properties:_flyfast_model'
}
if [[ $funcstack[1] == _flyfast ]]; then
  _flyfast "$@"
else
  compdef _flyfast flyfast
fi
`

func zshScript(options []option) string {
	escape := strings.NewReplacer(`\`, `\\`, "[", `\[`, "]", `\]`, ":", `\:`).Replace
	var specs strings.Builder
	for _, o := range options {
		value := ":" + escape(o.value) + ":"
		switch {
		case o.isSwitch():
			value = ""
		case len(o.choices) > 0:
			value += "(" + strings.Join(o.choices, " ") + ")"
		case o.takesFile():
			value += "_files"
		case o.takesFolder():
			value += "_files -/"
		default:
			value += " "
		}
		for _, spelling := range o.spellings() {
			// A "*" lets a flag come again, and a "!" keeps it from being offered.
			spec := "!*-" + spelling + value
			if spelling == o.name && o.help != "" {
				spec = "*-" + spelling + "[" + escape(o.help) + "]" + value
			}
			fmt.Fprintf(&specs, "    %s \\\n", singleQuoted(spec))
		}
	}
	return fmt.Sprintf(zshTemplate, builtinPrefixes(), &specs)
}

func fishScript(options []option) string {
	var b strings.Builder
	b.WriteString("# Completion of flyfast for fish. Load it with: flyfast -completion fish | source\n")
	fmt.Fprintf(&b, "complete -c flyfast -a '%s' -d 'built-in model'\n", builtinPrefixes())
	for _, o := range options {
		value := " -x"
		switch {
		case o.help == "":
			continue
		case o.isSwitch():
			value = ""
		case len(o.choices) > 0:
			value += " -a " + singleQuoted(strings.Join(o.choices, " "))
		case o.takesFile():
			value = " -r -F"
		case o.takesFolder():
			value += " -a '(__fish_complete_directories)'"
		}
		fmt.Fprintf(&b, "complete -c flyfast -o %s%s -d %s\n", o.name, value, singleQuoted(o.help))
	}
	return b.String()
}
