// Command library does what "pca-ad train --data FILE" does, from Go, and reads the rules out of the model.
package main

import (
	"context"
	"fmt"
	"io"
	"log"
	"os"

	"github.com/pca-ad/pca-ad/pca/measure"
	"github.com/pca-ad/pca-ad/train"
)

func learn(w io.Writer, path string) error {
	result, err := train.Files(context.Background(), train.Options{Note: func(text string) { log.Print(text) }}, path)
	if err != nil {
		return err
	}
	inspection, err := measure.Inspect(result.Model, train.DefaultSeed)
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(w, "loss %v after %d steps, with bonds %v\nrules %v\n",
		result.Last().Loss, result.Last().Step, result.Model.Bonds(), inspection.Rules)
	return err
}

func main() {
	if log.SetFlags(0); len(os.Args) != 2 {
		log.Fatal("usage: library DATA-FILE")
	}
	if err := learn(os.Stdout, os.Args[1]); err != nil {
		log.Fatal(err)
	}
}
