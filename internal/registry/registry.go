// Package registry keeps the optimizers, the starts and the losses under their names.
package registry

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"
)

// Registry maps names to definitions. It is safe for concurrent use.
type Registry[T any] struct {
	kind, kinds string

	mutex    sync.Mutex
	names    []string
	byName   map[string]T
	defaults map[string]bool // the names whose definitions give way
}

// New returns an empty registry, given what its messages call one entry and several.
func New[T any](kind, kinds string) *Registry[T] {
	return &Registry[T]{kind: kind, kinds: kinds, byName: map[string]T{}, defaults: map[string]bool{}}
}

// separators are the characters that an optimizer's settings give a meaning to.
var separators = regexp.MustCompile(`[:,\n]|^\s|\s$|^$`)

// Add panics on a name that is taken or cannot be written in settings, and on a definition
// that is not complete. A name that only has a default is not taken.
func (r *Registry[T]) Add(name string, definition T, complete bool) {
	r.add(name, definition, complete, false)
}

// AddDefault adds a definition that gives way to another of its name, added before or after.
func (r *Registry[T]) AddDefault(name string, definition T, complete bool) {
	r.add(name, definition, complete, true)
}

func (r *Registry[T]) add(name string, definition T, complete, givesWay bool) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	_, known := r.byName[name]
	if known && r.defaults[name] == givesWay || separators.MatchString(name) || !complete {
		panic(fmt.Sprintf("cannot register the %s %q: it needs a function that makes it, and a new name without : or ,", r.kind, name))
	}
	if !known {
		r.names = append(r.names, name)
	}
	if !known || !givesWay {
		r.byName[name], r.defaults[name] = definition, givesWay
	}
}

// Lend is Add for a definition that comes from outside the program, so a bad name is an error.
// The definition stays until giveBack is called, and a default that it replaced then returns.
func (r *Registry[T]) Lend(name string, definition T) (giveBack func(), err error) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	before, known := r.byName[name]
	if known && !r.defaults[name] {
		return nil, fmt.Errorf("there is already an %s named %q: choose another name", r.kind, name)
	} else if separators.MatchString(name) {
		return nil, fmt.Errorf("an %s cannot be named %q: it needs a name without a colon or a comma", r.kind, name)
	} else if !known {
		r.names = append(r.names, name)
	}
	r.byName[name], r.defaults[name] = definition, false
	return func() {
		r.mutex.Lock()
		defer r.mutex.Unlock()
		if r.byName[name], r.defaults[name] = before, known; !known {
			delete(r.byName, name)
			r.names = slices.DeleteFunc(r.names, func(other string) bool { return other == name })
		}
	}, nil
}

// Names lists the names in the order in which they were added.
func (r *Registry[T]) Names() []string {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	return slices.Clone(r.names)
}

// Lookup finds a definition. Its error lists the names in alphabetical order.
func (r *Registry[T]) Lookup(name string) (T, error) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	definition, found := r.byName[name]
	if !found {
		return definition, fmt.Errorf("unknown %s %q: the %s are %s", r.kind, name, r.kinds, strings.Join(slices.Sorted(slices.Values(r.names)), ", "))
	}
	return definition, nil
}
