package optimizers

import "math"

var epsilonOption = Option{Name: "epsilon", Default: "1e-30", Help: "added to the root mean square; tiny, because the gradient starts near 2^-L"}

func init() {
	Register(Definition{
		Name:    "adam",
		Summary: "Adam on minibatch gradients of the gorgonia graph",
		New:     newAdam,
		Memory:  descentMemory,
		Steps:   3000,
		Options: append([]Option{
			{Name: "lr", Default: "0.03", Grown: "0.0003", Help: "learning rate", Search: []string{"0.005", "0.01", "0.015", "0.02", "0.03", "0.05"}},
			{Name: "batch", Default: "256", Help: "inputs in a minibatch, or all", Search: []string{"32", "64", "128", "256", "512", "1024"}},
			{Name: "beta1", Default: "0.9", Help: "decay of the gradient's mean", Search: []string{"0.7", "0.8", "0.9", "0.95", "0.98"}},
			{Name: "beta2", Default: "0.95", Help: "decay of the gradient's mean square", Search: []string{"0.8", "0.9", "0.95", "0.99", "0.999"}},
			epsilonOption,
		}, scheduleOptions()...),
		Likelihood: []Option{
			{Name: "lr", Default: "0.1", Search: []string{"0.01", "0.03", "0.1", "0.2", "0.5"}},
			{Name: "batch", Default: "256", Search: []string{"32", "64", "128", "256", "512", "1024"}},
		},
	})
}

// newAdam builds Adam (Kingma and Ba, 2015), as PyTorch defines it. At step t, from 1:
//
//	m = beta1 m + (1 - beta1) g
//	v = beta2 v + (1 - beta2) g^2
//	w = w - lr m / (1 - beta1^t) / (sqrt(v / (1 - beta2^t)) + epsilon)
func newAdam(problem Problem, options *Options) (Optimizer, error) {
	d, err := adamDescent(problem, options)
	if err != nil {
		return nil, err
	}
	return d, nil
}

func adamDescent(problem Problem, options *Options) (*descent, error) {
	rate, epsilon := readSchedule(options), options.Positive("epsilon")
	beta1, beta2 := options.Fraction("beta1"), options.Fraction("beta2")
	d, err := newDescent(problem, options.Batch("batch"), 2)
	if err != nil {
		return nil, err
	}
	d.update = func(w, gradient []float64) error {
		t, m, v := float64(d.steps+1), d.moments[0], d.moments[1]
		size, unbias := rate(d.steps)/(1-math.Pow(beta1, t)), 1/(1-math.Pow(beta2, t))
		for i, g := range gradient {
			m[i] = beta1*m[i] + (1-beta1)*g
			v[i] = beta2*v[i] + (1-beta2)*g*g
			w[i] -= size * m[i] / (math.Sqrt(v[i]*unbias) + epsilon)
		}
		return nil
	}
	return d, nil
}
