package plugin

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// peer is what is at the other end of a connection's pipes.
type peer interface {
	// gone is called when its pipe has closed, and completes "the plug-in ...".
	gone() string
	// end gives it some time to end by itself, and then ends it if it can.
	end(patience time.Duration)
	// replaceable says whether another like it can be started.
	replaceable() bool
}

// connection exchanges messages with one process. The pipes are read and written by goroutines of
// their own, so that a wait can always end. One goroutine at a time may call its methods.
type connection struct {
	ctx      context.Context
	peer     peer
	from, to *os.File
	timeout  time.Duration
	timer    *time.Timer
	size     atomic.Int64 // of the model, in numbers

	incoming chan delivery
	outgoing chan []byte
	buffers  sync.Pool // of *[]byte, for what is sent
	closed   chan struct{}

	broken    bool // nothing more can be read
	silent    bool // the last wait ran out
	unsettled bool // a close has not been answered
}

type delivery struct {
	message
	err error
}

func newConnection(ctx context.Context, from, to *os.File, timeout time.Duration, other peer) *connection {
	c := &connection{
		ctx: ctx, peer: other, from: from, to: to, timeout: cmp.Or(timeout, DefaultTimeout), timer: time.NewTimer(0),
		incoming: make(chan delivery), outgoing: make(chan []byte, 4), closed: make(chan struct{}),
	}
	c.buffers.New = func() any { return new([]byte) }
	go c.read()
	go c.write()
	return c
}

// read fills two buffers in turn, so a message's payload is good until the next is received.
func (c *connection) read() {
	reader, size := bufio.NewReaderSize(c.from, longestHeader), func() int { return int(c.size.Load()) }
	var buffers [2][]byte
	for turn := 0; ; turn = 1 - turn {
		m, err := readMessage(reader, size, buffers[turn])
		buffers[turn] = m.payload
		select {
		case c.incoming <- delivery{m, err}:
		case <-c.closed:
			return
		}
		if err != nil {
			return
		}
	}
}

// write leaves a closed pipe for read to find.
func (c *connection) write() {
	for {
		select {
		case data := <-c.outgoing:
			_, _ = c.to.Write(data)
			c.buffers.Put(&data)
		case <-c.closed:
			return
		}
	}
}

func (c *connection) send(m message, parts ...[]float64) error {
	data, err := m.encode((*c.buffers.Get().(*[]byte))[:0], parts...)
	if err != nil {
		return err
	}
	select {
	case c.outgoing <- data:
		return nil
	default:
		c.broken = true
		return errors.New("the plug-in asks without reading the answers")
	}
}

func (c *connection) receive() (message, error) {
	c.timer.Reset(c.timeout)
	select {
	case got := <-c.incoming:
		if c.silent, c.broken = false, got.err != nil; c.broken && !errors.As(got.err, new(breach)) {
			fate := c.peer.gone()
			return message{}, cmp.Or(c.ctx.Err(), fmt.Errorf("the plug-in %s", fate))
		}
		return got.message, got.err
	case <-c.timer.C:
		c.silent = true
		return message{}, fmt.Errorf("the plug-in was silent for %g s: --plugin-timeout allows more", c.timeout.Seconds())
	case <-c.ctx.Done():
		c.broken = true
		return message{}, c.ctx.Err()
	}
}

// expect receives a message of one of the types. A plug-in's own error becomes the error.
func (c *connection) expect(types ...string) (message, error) {
	m, err := c.receive()
	switch {
	case err != nil || slices.Contains(types, m.Type):
		return m, err
	case m.Type == "error":
		return m, fmt.Errorf("the plug-in raised %.2000s", cmp.Or(m.Message, "an error"))
	}
	c.broken = true
	return m, fmt.Errorf("the plug-in sent a message of type %.40q, where the protocol has one of %q", m.Type, types)
}

// ask sends a message and receives its answer.
func (c *connection) ask(m message, numbers []float64, answer string) (message, error) {
	if err := c.send(m, numbers); err != nil {
		return message{}, err
	}
	return c.expect(answer)
}

// endRun tells the plug-in that its run is over, wherever in a step it is.
func (c *connection) endRun() {
	c.unsettled = !c.broken && c.send(message{Type: "close"}) == nil
}

// settle passes over what the plug-in still had to say in a run that is over. It waits as long as it
// takes for a peer that cannot be replaced.
func (c *connection) settle() error {
	for c.unsettled {
		m, err := c.receive()
		if err != nil && (c.broken || c.peer.replaceable()) {
			return err
		}
		c.unsettled = m.Type != "closed"
	}
	return nil
}

// close ends the connection and its process, which gets time to tidy up if it is in good order.
func (c *connection) close(orderly bool) {
	close(c.closed)
	if !c.peer.replaceable() {
		return // the pipes are not ours, and closing one could wait for a read that never ends
	}
	patience := time.Duration(0)
	if orderly {
		patience = 3 * time.Second
		_ = c.to.Close()
	}
	c.peer.end(patience)
	_, _ = c.to.Close(), c.from.Close()
}
