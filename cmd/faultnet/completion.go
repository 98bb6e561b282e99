package main

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"faultnet"
	"faultnet/internal/diag"
	"faultnet/solve"
)

// shells has a script for each shell. All complete commands, flags and the values of flags that
// have a few, and leave the rest to the shell's completion of file names.
var shells = map[string]func(words map[string][]string) string{
	"bash": func(words map[string][]string) string {
		return "_faultnet() {\n  local word=${COMP_WORDS[COMP_CWORD]} key= words=\n" +
			"  if ((COMP_CWORD > 1)); then\n    key=${COMP_WORDS[COMP_CWORD-1]}\n    [[ $word != -* ]] || " +
			"key=\"${COMP_WORDS[1]} -\"\n  fi\n" +
			"  case $key in\n" + cases(words, "    '%s') words='%s' ;;\n") + "  esac\n" +
			"  COMPREPLY=($(compgen -W \"$words\" -- \"$word\"))\n}\ncomplete -o default -F _faultnet faultnet\n"
	},
	"zsh": func(words map[string][]string) string {
		return "#compdef faultnet\nlocal key=\nif ((CURRENT > 2)); " +
			"then\n  key=$words[CURRENT-1]\n  [[ $PREFIX != -* ]] || key=\"$words[2] -\"\nfi\n" +
			"case $key in\n" + cases(words, "  '%s') compadd -- %s ;;\n") + "  *) _files ;;\nesac\n"
	},
	"fish": func(words map[string][]string) string {
		return "function __faultnet_words\n  set -l words (commandline -opc)\n  set -l key ''\n  if set -q words[2]\n    set " +
			"key $words[-1]\n" +
			"    string match -q -- '-*' (commandline -ct); and set key \"$words[2] -\"\n  end\n  switch $key\n" +
			cases(words, "    case '%s'\n      printf '%%s\\n' %s\n") + "    case '*'\n      return 1\n  end\nend\n" +
			"complete -c faultnet -f -n '__faultnet_words >/dev/null' -a '(__faultnet_words)'\n"
	},
	"powershell": func(words map[string][]string) string {
		return "Register-ArgumentCompleter -Native -CommandName faultnet -ScriptBlock {\n  param($word, $line, $cursor)\n" +
			"  $before = @($line.CommandElements | Where-Object { $_.Extent.EndOffset -lt $cursor } | ForEach-Object { " +
			"$_.Extent.Text })\n" +
			"  $key = if ($before.Count -lt 2) { '' } elseif ($word -like '-*') { $before[1] + ' -' } else { $before[-1] }\n" +
			"  $words = @{\n" + cases(words, "    '%s' = '%s'\n") + "  }\n" +
			"  \"$($words[$key])\".Split(' ') | Where-Object { $_ -and $_.StartsWith($word) }\n}\n"
	},
}

func cases(words map[string][]string, format string) string {
	var text strings.Builder
	for _, key := range slices.Sorted(maps.Keys(words)) {
		fmt.Fprintf(&text, format, key, strings.Join(words[key], " "))
	}
	return text.String()
}

// completions lists the words that can follow: nothing (""), a flag, or "COMMAND -" for its flags.
func completions(app *cli.App) map[string][]string {
	choices := map[string][]string{
		"completion": slices.Sorted(maps.Keys(shells)), "--to": faultnet.ExportFormats(), "--format": {"text", "json", "csv"},
		"--occurrence": {"rate", "probability"}, "--method": words(solve.Methods()), "--without": reductionChoices(),
	}
	for _, command := range app.Commands {
		choices[""] = append(choices[""], command.Name)
		key := command.Name + " -"
		for _, flag := range command.Flags {
			if flag != cli.HelpFlag {
				choices[key] = append(choices[key], "--"+flag.Names()[0])
			}
		}
		choices[key] = append(choices[key], "--help")
	}
	return choices
}

func completionCommand() *cli.Command {
	return &cli.Command{
		Name:      "completion",
		Usage:     "print a script that completes commands and flags in a shell",
		UsageText: "faultnet completion bash|fish|powershell|zsh",
		Description: `Examples:
  source <(faultnet completion bash)
  faultnet completion zsh > ~/.zfunc/_faultnet
  faultnet completion fish > ~/.config/fish/completions/faultnet.fish
  faultnet completion powershell | Out-String | Invoke-Expression`,
		Action: func(c *cli.Context) error {
			shell := strings.Join(c.Args().Slice(), " ")
			script := shells[strings.ToLower(shell)]
			if script == nil {
				return diag.Unknown("shell", shell, slices.Sorted(maps.Keys(shells)))
			}
			_, err := io.WriteString(c.App.Writer, script(completions(wholeApp())))
			return err
		},
	}
}
