package main

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/beevik/etree"
	"github.com/urfave/cli/v2"

	"faultnet/internal/aadl/instance"
	"faultnet/internal/aadl/project"
)

func initCommand() *cli.Command {
	return &cli.Command{
		Name:      "init",
		Usage:     "put launchers and faultnet's property set into an OSATE project",
		UsageText: "faultnet init [FOLDER]",
		Description: `Writes launchers for verify and report, which OSATE lists under Run > External Tools, and the property
set for periodic tests and common causes. It overwrites nothing. FOLDER is the current one by default.

Example:
  faultnet init ~/workspace/plant`,
		Action: runInit,
	}
}

// launches are the commands that get a launcher, with their arguments after the model.
var launches = [][2]string{{"verify", ""}, {"report", " -o faultnet-report.html"}}

func runInit(c *cli.Context) error {
	if c.NArg() > 1 {
		return fmt.Errorf("init takes one folder, but got %q", c.Args().Slice())
	}
	folder := cmp.Or(c.Args().First(), ".")
	absolute, err := filepath.Abs(folder)
	if info, statErr := os.Stat(folder); err != nil || statErr != nil || !info.IsDir() {
		return fmt.Errorf("%s: there is no such folder", folder)
	}
	name := project.EclipseName(folder)
	sources, instances := project.FilesIn(folder)
	if name == "" && len(sources) == 0 {
		return fmt.Errorf("%s: this is no OSATE project, since it has no .project file and no AADL text", folder)
	}
	home := "${workspace_loc:/" + name + "}"
	if name == "" {
		name, home = filepath.Base(absolute), absolute
		warn(c, folder+": this folder has no .project file, so the launchers name it by its full path")
	}
	model, advice := ".", ""
	if !hasOneModel(sources, instances) {
		model, advice = `"${selected_resource_loc}"`, "\nThe project has no single model, so first select an instance file or an AADL file."
	}
	if err := writeNew(c, propertySetPath(folder, sources), project.OwnSetText()); err != nil {
		return err
	}
	for _, launch := range launches {
		text, err := launcher(home, launch[0]+" "+model+launch[1])
		if err == nil {
			err = writeNew(c, filepath.Join(folder, fmt.Sprintf("faultnet %s %s.launch", launch[0], asFileName(name))), text)
		}
		if err != nil {
			return err
		}
	}
	_, err = fmt.Fprintln(c.App.Writer, "In OSATE, refresh the project (F5), and choose a launcher under Run > External Tools."+advice)
	return err
}

func hasOneModel(sources, instances []string) bool {
	if len(instances) > 0 || len(sources) == 0 {
		return len(instances) <= 1
	}
	roots, _ := instance.RootsIn(sources, "", nil) // the launched command reports what is wrong with the text
	return len(roots) <= 1
}

func asFileName(name string) string {
	return strings.Map(func(r rune) rune {
		if strings.ContainsRune(`/\:*?"<>|&@`, r) { // Eclipse allows none of these in the name of a launcher
			return '_'
		}
		return r
	}, name)
}

// propertySetPath keeps to a copy that the project has, since OSATE rejects a second one.
func propertySetPath(folder string, sources []string) string {
	file := project.OwnSet + ".aadl"
	if i := slices.IndexFunc(sources, func(path string) bool { return project.DeclaresSet(path, project.OwnSet) }); i >= 0 {
		return sources[i]
	}
	if info, err := os.Stat(filepath.Join(folder, "propertysets")); err == nil && info.IsDir() {
		return filepath.Join(folder, "propertysets", file)
	}
	return filepath.Join(folder, file)
}

// program names faultnet for Eclipse: by the search path if it is there, so that colleagues can share the launcher.
func program() (string, error) {
	if _, err := exec.LookPath("faultnet"); err == nil {
		return "${system_path:faultnet}", nil
	}
	return os.Executable()
}

// launcher gives the launch configuration of an external tool, as Eclipse stores it.
func launcher(home, arguments string) (string, error) {
	location, err := program()
	if err != nil {
		return "", err
	}
	doc := etree.NewDocument()
	doc.CreateProcInst("xml", `version="1.0" encoding="UTF-8" standalone="no"`)
	root := doc.CreateElement("launchConfiguration")
	root.CreateAttr("type", "org.eclipse.ui.externaltools.ProgramLaunchConfigurationType")
	favourites := root.CreateElement("listAttribute")
	favourites.CreateAttr("key", "org.eclipse.debug.ui.favoriteGroups")
	favourites.CreateElement("listEntry").CreateAttr("value", "org.eclipse.ui.externaltools.launchGroup")
	for _, attribute := range [][2]string{
		{"org.eclipse.debug.core.ATTR_REFRESH_SCOPE", "${workspace}"},
		{"org.eclipse.debug.ui.ATTR_CONSOLE_ENCODING", "UTF-8"},
		{"org.eclipse.ui.externaltools.ATTR_LAUNCH_CONFIGURATION_BUILD_SCOPE", "${none}"},
		{"org.eclipse.ui.externaltools.ATTR_LOCATION", location},
		{"org.eclipse.ui.externaltools.ATTR_TOOL_ARGUMENTS", arguments},
		{"org.eclipse.ui.externaltools.ATTR_WORKING_DIRECTORY", home},
	} {
		element := root.CreateElement("stringAttribute")
		element.CreateAttr("key", attribute[0])
		element.CreateAttr("value", attribute[1])
	}
	doc.Indent(4)
	return doc.WriteToString()
}

// writeNew writes a file unless something has its name, and says which it was.
func writeNew(c *cli.Context, path, text string) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrExist) {
		_, err = fmt.Fprintln(c.App.Writer, "kept   "+path)
		return err
	}
	if err != nil {
		return err
	}
	_, err = file.WriteString(text)
	if err = errors.Join(err, file.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	_, err = fmt.Fprintln(c.App.Writer, "wrote  "+path)
	return err
}
