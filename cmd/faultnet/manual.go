package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/urfave/cli/v2"

	"faultnet/internal/present"
)

func manualCommand() *cli.Command {
	return &cli.Command{
		Name:        "manual",
		Usage:       "print the manual page",
		UsageText:   "faultnet manual",
		Description: "Example:\n  faultnet manual | man -l -",
		Action: func(c *cli.Context) error {
			_, err := io.WriteString(c.App.Writer, manualPage(wholeApp()))
			return err
		},
	}
}

// roff protects text from the formatter.
func roff(text string) string {
	return `\&` + strings.NewReplacer(`\`, `\e`, "-", `\-`, "'", `\(aq`, "\n", "\n\\&").Replace(text)
}

// manualPage writes the help as a manual page. The page of the cli package would leave out the
// descriptions and their examples.
func manualPage(app *cli.App) string {
	var page strings.Builder
	fmt.Fprintf(&page, ".TH FAULTNET 1 \"\" \"faultnet %s\"\n.SH NAME\nfaultnet \\- %s\n", app.Version, app.Usage)
	fmt.Fprintf(&page, ".SH SYNOPSIS\n%s\n.SH DESCRIPTION\n.nf\n%s\n.fi\n.SH COMMANDS\n",
		roff(app.UsageText), roff(app.Description))
	type group struct {
		flags    []string
		commands []string
	}
	var categories []string
	groups := map[string]*group{}
	for _, command := range app.Commands {
		if command.Name == "help" {
			continue
		}
		fmt.Fprintf(&page, ".SS %s\n%s.\n.PP\n.nf\n%s\n\n%s\n.fi\n", command.Name,
			roff(strings.ToUpper(command.Usage[:1])+command.Usage[1:]), roff(command.UsageText), roff(command.Description))
		for _, flag := range command.Flags {
			names, usage, _ := strings.Cut(flag.String(), "\t")
			item, category := fmt.Sprintf(".TP\n.B %s\n%s\n", roff(names), roff(usage)), ""
			if grouped, ok := flag.(cli.CategorizableFlag); ok {
				category = strings.TrimSuffix(grouped.GetCategory(), ":")
			}
			if category == "" {
				page.WriteString(item)
				continue
			}
			if groups[category] == nil {
				groups[category], categories = &group{}, append(categories, category)
			}
			g := groups[category]
			g.flags, g.commands = present.Distinct(append(g.flags, item)), present.Distinct(append(g.commands, command.Name))
		}
	}
	for _, category := range categories {
		fmt.Fprintf(&page, ".SH %s\nThese flags belong to %s.\n%s", strings.ToUpper(category),
			strings.Join(groups[category].commands, ", "), strings.Join(groups[category].flags, ""))
	}
	return page.String() +
		".SH FILES\n.TP\n/usr/share/doc/faultnet\nThe manual and the examples, where the Debian package is installed.\n"
}
