package cli

import (
	"image"
	"io"
	"regexp"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/pca-ad/pca-ad/pca/automaton"
	"github.com/pca-ad/pca-ad/pca/dataset"
)

// dataFlags describe observed data.
type dataFlags struct {
	paths       []string
	options     dataset.ReadOptions
	crop, cells string
}

func (f *dataFlags) add(command *cobra.Command) {
	flags := command.Flags()
	flags.StringArrayVar(&f.paths, "data", nil, "a `file` of observed pairs or states, or - for standard input; may be repeated")
	flags.BoolVar(&f.options.Trajectory, "trajectory", false, "the file's rows are successive states")
	flags.IntVar(&f.options.Window, "window", 0, "use every stretch of this many adjacent cells as a pair")
	flags.BoolVar(&f.options.Invert, "invert", false, "swap the file's 0 and 1, as for light cells on a dark ground")
	flags.StringVar(&f.options.Time, "time", "down", "the `way` that time runs in the file: down, up, right or left; sideways, site 1 is at the top")
	flags.StringVar(&f.crop, "crop", "", "the pixels `X0,Y0,X1,Y1` that hold the cells, from the top left, without X1 and Y1")
	flags.StringVar(&f.cells, "cells", "", "how many cells the picture shows, as `COLUMNSxROWS`; each is read at its centre")
}

func (f *dataFlags) given() bool { return len(f.paths) > 0 }

// check completes the options, and refuses flags that belong to the other source of data.
func (f *dataFlags) check(command *cobra.Command) error {
	given := command.Flags().Changed
	if !f.given() {
		return refuse(command, "describes a file: give --data too", "trajectory", "window", "invert", "time", "crop", "cells")
	}
	if given("window") {
		if err := inRange("window", f.options.Window, 1, automaton.MaxLength); err != nil {
			return err
		}
	}
	if n := numbers(f.crop, ","); len(n) == 4 && n[2] > 0 {
		f.options.Crop = image.Rectangle{Min: image.Pt(n[0], n[1]), Max: image.Pt(n[2], n[3])}
	} else if given("crop") {
		return usagef("--crop is %q: it must be X0,Y0,X1,Y1 in pixels from the top left, as in 40,20,200,230", f.crop)
	}
	if n := numbers(f.cells, "[xX×]"); len(n) == 2 && n[0] > 0 {
		f.options.Cells = image.Pt(n[0], n[1])
	} else if given("cells") {
		return usagef("--cells is %q: it must be COLUMNSxROWS, as in 31x40", f.cells)
	}
	if err := f.options.Check(); err != nil {
		return usage(err)
	}
	return refuse(command, "describes generated data, and --data gives observed data: leave one out", "length", "samples", "repeats")
}

// numbers is nil unless the text is whole numbers with the mark between them.
func numbers(text, mark string) (list []int) {
	for _, part := range regexp.MustCompile(`\s*`+mark+`\s*`).Split(text, -1) {
		number, err := strconv.Atoi(part)
		if err != nil {
			return nil
		}
		list = append(list, number)
	}
	return list
}

func (f *dataFlags) read(stdin io.Reader) (*dataset.Dataset, dataset.Summary, error) {
	f.options.Stdin = stdin
	return dataset.Read(f.paths, f.options)
}

// readData tells what was read. Thin data matters only where site arrays are fitted to it.
func (a *app) readData(f *dataFlags, fitting bool) (*dataset.Dataset, error) {
	data, summary, err := f.read(a.stdin)
	if err != nil {
		return nil, err
	}
	a.say(summary.Note())
	a.warn(slices.DeleteFunc(summary.Warnings, func(warning string) bool { return !fitting && warning == summary.Thin() })...)
	return data, nil
}
