package plugin

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/pca-ad/pca-ad/graph"
	"github.com/pca-ad/pca-ad/optimizers"
	"github.com/pca-ad/pca-ad/pca/mpo"
)

// pings is how many empty exchanges are timed before a run.
const pings = 15

// optimizer is one run in a plug-in's process.
type optimizer struct {
	plugin     *Plugin
	connection *connection
	graph      *graph.Graph
	run        run

	steps, batch int // the batch that the graph holds
	inputsRead   int
	exchanges    optimizers.Exchanges
}

func (p *Plugin) newOptimizer(name string, options map[string]string, batch int, problem optimizers.Problem) (optimizers.Optimizer, error) {
	g, err := problem.Graph(batch)
	if err != nil {
		return nil, err
	}
	loss := problem.Loss.Definition()
	return &optimizer{plugin: p, graph: g, run: run{name, options, problem.Bonds, problem.Data.Samples(), problem.Seed, string(loss.Name), loss.Positive}}, nil
}

// Begin finds a process, and opens the run in it.
func (o *optimizer) Begin(start *mpo.MPO) (err error) {
	if o.connection != nil {
		return nil
	}
	if err := o.graph.Load(start); err != nil {
		return err
	}
	if o.connection, err = o.plugin.acquire(o.run.Optimizer); err != nil {
		return err
	}
	o.connection.size.Store(int64(len(o.graph.Parameters())))
	if _, err := o.connection.ask(message{Type: "open", Run: &o.run}, o.graph.Parameters(), "opened"); err != nil {
		return err
	}
	return o.timeExchange()
}

// timeExchange sends the parameters there and back, with no work at either end.
func (o *optimizer) timeExchange() error {
	times, parameters := make([]float64, pings), o.graph.Parameters()
	for i := range times {
		began := time.Now()
		m, err := o.connection.ask(message{Type: "ping"}, parameters, "pong")
		if err == nil {
			err = m.numbers(parameters)
		}
		if times[i] = time.Since(began).Seconds(); err != nil {
			return err
		}
	}
	slices.Sort(times)
	o.exchanges.Seconds = times[pings/2]
	return nil
}

// Step answers the plug-in's questions until it gives the new parameters. With an error, the model is as it was.
func (o *optimizer) Step(model *mpo.MPO) error {
	if err := cmp.Or(o.Begin(model), o.graph.Load(model)); err != nil {
		return err
	}
	err := o.connection.send(message{Type: "step", Step: &o.steps}, o.graph.Parameters())
	for err == nil {
		var m message
		if m, err = o.connection.expect("loss", "gradient", "stepped"); err == nil {
			err = m.numbers(o.graph.Parameters())
		}
		if o.exchanges.Count++; err == nil && m.Type == "stepped" {
			o.graph.Store(model)
			o.steps++
			return nil
		} else if err == nil {
			err = o.answer(m)
		}
	}
	return err
}

// answer evaluates the graph at its parameters.
func (o *optimizer) answer(question message) error {
	batch := o.steps
	if question.Batch != nil {
		batch = *question.Batch
	}
	if batch < 0 || batch > math.MaxInt32 {
		return fmt.Errorf("the plug-in asked for batch %d: it must be from 0 to %d", batch, math.MaxInt32)
	}
	if batch != o.batch {
		o.graph.SelectBatch(batch)
	}
	o.batch = batch
	o.inputsRead += int(math.Round((o.graph.Passes(batch+1) - o.graph.Passes(batch)) * float64(o.run.Samples)))
	var gradient []float64
	loss, err := o.graph.Value()
	if err == nil && question.Type == "gradient" {
		gradient, err = o.graph.Gradient()
	}
	if err != nil {
		return err
	}
	return o.connection.send(message{Type: "value"}, []float64{loss}, gradient)
}

// Passes counts every loss and gradient that was asked for, by its share of the inputs.
func (o *optimizer) Passes(int) float64 { return float64(o.inputsRead) / float64(o.run.Samples) }

func (o *optimizer) Exchanges() optimizers.Exchanges { return o.exchanges }

func (o *optimizer) Close() error {
	if o.connection != nil {
		o.plugin.release(o.connection)
	}
	o.connection = nil
	return nil
}
