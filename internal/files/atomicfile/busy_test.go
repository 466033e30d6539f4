package atomicfile

import (
	"errors"
	"os"
	"testing"
)

func TestABusyFileIsTriedAgainBriefly(t *testing.T) {
	held, before := errors.New("in use"), busy
	busy = func(err error) bool { return err == held }
	defer func() { busy = before }()
	for _, c := range []struct {
		failures, tries int
		cause, want     error
	}{{3, 4, held, nil}, {99, 11, held, held}, {3, 1, os.ErrPermission, os.ErrPermission}} {
		tries := 0
		err := patiently(func() error {
			if tries++; tries <= c.failures {
				return c.cause
			}
			return nil
		})
		if err != c.want || tries != c.tries {
			t.Errorf("%+v: %v after %d tries", c, err, tries)
		}
	}
}
