package words_test

import (
	"fmt"

	"github.com/pca-ad/pca-ad/internal/display/words"
)

func ExampleCounted() {
	fmt.Println(words.Counted(0, "run"), words.Counted(1, "run"), words.Counted(2, "run"))
	// Output: 0 runs 1 run 2 runs
}

func ExampleShellQuoted() {
	fmt.Println(words.ShellQuoted("it's $HOME"), words.ShellQuoted(""))
	// Output: 'it'\''s $HOME' ''
}
