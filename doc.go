// Package pcaad is the root of pca-ad, which learns probabilistic cellular automata as matrix
// product operators and compares the optimizers that can do so. It holds no code.
//
// To train a model, begin with package train. To compare optimizers, see package compare,
// and for the commands, package cmd/pca-ad/cli.
package pcaad
