package optimizers

import "gonum.org/v1/gonum/floats"

func init() {
	RegisterDefault(Definition{
		Name:    "adamw",
		Summary: "Adam with decoupled weight decay",
		New:     newAdamW,
		Memory:  descentMemory,
		Steps:   3000,
		Options: append([]Option{
			{Name: "lr", Default: "0.01", Grown: "0.0003", Help: "learning rate", Search: []string{"0.005", "0.01", "0.015", "0.02", "0.03", "0.05"}},
			{Name: "decay", Default: "0.001", Help: "weight decay: each step shrinks the parameters by lr times this", Search: []string{"0.0001", "0.001", "0.01", "0.03", "0.1", "0.3"}},
			{Name: "batch", Default: "256", Help: "inputs in a minibatch, or all", Search: []string{"32", "64", "128", "256", "512", "1024"}},
			{Name: "beta1", Default: "0.9", Help: "decay of the gradient's mean", Search: []string{"0.7", "0.8", "0.9", "0.95", "0.98"}},
			{Name: "beta2", Default: "0.95", Help: "decay of the gradient's mean square", Search: []string{"0.8", "0.9", "0.95", "0.99", "0.999"}},
			epsilonOption,
		}, scheduleOptions()...),
		Likelihood: []Option{
			{Name: "lr", Default: "1", Search: []string{"0.03", "0.1", "0.2", "0.5", "1", "2"}},
			{Name: "batch", Default: "32", Search: []string{"16", "32", "64", "128", "256", "512"}},
			{Name: "beta1", Default: "0.8", Search: []string{"0.7", "0.8", "0.9", "0.95", "0.98"}},
			{Name: "beta2", Default: "0.9", Search: []string{"0.8", "0.9", "0.95", "0.99", "0.999"}},
		},
	})
}

// newAdamW builds AdamW (Loshchilov and Hutter, 2019), as PyTorch defines it. Before each of Adam's steps:
//
//	w = w (1 - lr decay)
func newAdamW(problem Problem, options *Options) (Optimizer, error) {
	rate, decay := readSchedule(options), options.number("decay", "0 or more", func(v float64) bool { return v >= 0 })
	d, err := adamDescent(problem, options)
	if err != nil {
		return nil, err
	}
	adam := d.update
	d.update = func(w, gradient []float64) error {
		floats.Scale(1-rate(d.steps)*decay, w)
		return adam(w, gradient)
	}
	return d, nil
}
