package main

import (
	"fmt"
	"testing"
)

func benchmark(b *testing.B, c job) {
	b.Run(fmt.Sprintf("work=%s/L=%d/N=%d/D=%d", c.work, c.length, c.samples, c.bond), func(b *testing.B) {
		run, err := c.prepare()
		if err != nil {
			b.Fatal(err)
		}
		b.ReportAllocs()
		for b.Loop() {
			if err := run(); err != nil {
				b.Fatal(err)
			}
		}
	})
}

// BenchmarkTable times the rows of the table that this command prints.
func BenchmarkTable(b *testing.B) {
	for _, j := range table {
		benchmark(b, j)
	}
}

// BenchmarkBond times every bond from 1 to 32 at the paper's size.
func BenchmarkBond(b *testing.B) {
	for _, work := range []string{oneSweep, gradientSweep, fullGradient, riemannianStep} {
		for bond := 1; bond <= 32; bond++ {
			benchmark(b, job{work, 20, 20000, bond})
		}
	}
}

// BenchmarkScaling times ten times the samples and ten times the length. GOMAXPROCS in the
// environment sets the threads.
func BenchmarkScaling(b *testing.B) {
	for _, work := range []string{oneSweep, fullGradient} {
		for _, size := range [][2]int{{100, 2000}, {100, 20000}, {1000, 2000}} {
			benchmark(b, job{work, size[0], size[1], 8})
		}
	}
}
