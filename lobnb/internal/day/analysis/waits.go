package analysis

import "github.com/go-lob/lobnb/lobnb/forecast"

// Quantity is one of the two things about a wait that are measured and forecast.
type Quantity struct {
	Name     string
	Model    func(m forecast.Model, b float64, q forecast.Question) float64
	Measured func(forecast.Measurement) forecast.Interval
	Accuracy func(forecast.Score) forecast.Accuracy
}

// Quantities are the chance of a touch and the discount, in that order.
var Quantities = [2]Quantity{{
	Name:     "touch",
	Model:    func(m forecast.Model, b float64, q forecast.Question) float64 { return m.Touch(b, q.Horizon) },
	Measured: func(m forecast.Measurement) forecast.Interval { return m.Touch },
	Accuracy: func(s forecast.Score) forecast.Accuracy { return s.Touch },
}, {
	Name:     "discount",
	Model:    func(m forecast.Model, b float64, q forecast.Question) float64 { return m.Discount(b, q.Rate) },
	Measured: func(m forecast.Measurement) forecast.Interval { return m.Discount },
	Accuracy: func(s forecast.Score) forecast.Accuracy { return s.Discount },
}}
