package kou_test

import (
	"fmt"

	"github.com/go-lob/lobnb/lobnb/kou"
)

func ExampleModel_Discount() {
	m := kou.Model{Drift: 0.1, Sigma: 0.2, Lambda: 3, P: 0.5, Eta1: 50, Eta2: 100.0 / 3}
	fmt.Printf("above: %.4f\nbelow: %.4f\n", m.Discount(0.3, 0.5), m.Discount(-0.3, 0.5))
	// Output:
	// above: 0.3802
	// below: 0.1193
}

func ExampleModel_Roots() {
	m := kou.Model{Drift: 0.1, Sigma: 0.2, Lambda: 3, P: 0.5, Eta1: 50, Eta2: 100.0 / 3}
	for _, x := range m.Roots(0.5) {
		fmt.Printf("G(%.2f) = %.2f\n", x, m.G(x))
	}
	// Output:
	// G(-35.89) = 0.50
	// G(-7.02) = 0.50
	// G(3.22) = 0.50
	// G(51.36) = 0.50
}
