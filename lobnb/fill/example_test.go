package fill_test

import (
	"fmt"
	"log"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/fill"
)

// smallMarket is a minute of order flow. Five shares are bid at 100, and more
// join them at 09:00:10. Then some are cancelled, and sellers take the rest.
func smallMarket() fill.Flow {
	return withQuotes([][]book.Event{
		{{Time: second(0), Action: book.Add, ID: 1, Side: book.Bid, Price: 100, Size: 5}},
		{{Time: second(0), Action: book.Add, ID: 2, Side: book.Ask, Price: 101, Size: 5}},
		{{Time: second(10), Action: book.Add, ID: 3, Side: book.Bid, Price: 100, Size: 9}},
		{{Time: second(15), Action: book.Cut, ID: 1, Side: book.Bid, Price: 100, Size: 2}},
		{{Time: second(20), Action: book.Execute, ID: 1, Side: book.Bid, Price: 100, Size: 3}},
		{{Time: second(45), Action: book.Execute, ID: 3, Side: book.Bid, Price: 100, Size: 4}},
	})
}

func ExampleTrials() {
	s := fill.DefaultSettings()
	s.Ticks = 1
	for trial, err := range fill.Trials(smallMarket(), s) {
		if err != nil {
			log.Fatal(err)
		}
		clock := trial.Time.Format(time.TimeOnly)
		fmt.Println(clock, trial.Side, trial.Price, "ahead", trial.Ahead, "wait", trial.Wait, "censored", trial.Censored)
	}
	// Output:
	// 09:00:00 bid 100 ahead 5 wait 1.5 censored false
	// 09:00:00 ask 101 ahead 5 wait NaN censored true
	// 09:00:30 bid 100 ahead 9 wait NaN censored true
	// 09:00:30 ask 101 ahead 5 wait NaN censored true
}

func ExampleFollow() {
	life, err := fill.Follow(smallMarket(), fill.DefaultSettings(), fill.Order{Time: second(5), Side: book.Bid, Price: 100, Size: 2})
	if err != nil {
		log.Fatal(err)
	}
	for _, move := range life.Moves {
		fmt.Println(move.Time.Format(time.TimeOnly), "ahead", move.Ahead, "filled", move.Filled)
	}
	// Output:
	// 09:00:15 ahead 3 filled 0
	// 09:00:20 ahead 0 filled 0
	// 09:00:45 ahead 0 filled 2
}

func ExampleSummarize() {
	s := fill.DefaultSettings()
	s.Ticks = 3
	trials, err := fill.Collect(withQuotes(randomMarket(1, 10_000, 0)), s)
	if err != nil {
		log.Fatal(err)
	}
	curves, err := fill.Summarize(trials, 10)
	if err != nil {
		log.Fatal(err)
	}
	for _, curve := range curves {
		chance := curve.Chances[0].Fill
		fmt.Printf("%d behind: %.2f (%.2f to %.2f)\n", curve.Behind, chance.Value, chance.Low, chance.High)
	}
	// Output:
	// 0 behind: 0.75 (0.71 to 0.80)
	// 1 behind: 0.58 (0.54 to 0.62)
	// 2 behind: 0.40 (0.36 to 0.44)
}

func ExampleForecaster_Ask() {
	forecaster, err := fill.Learn(fill.DefaultSettings(), withQuotes(randomMarket(1, 5000, 0)))
	if err != nil {
		log.Fatal(err)
	}
	at := opening.Add(80 * time.Minute)
	quote, err := forecaster.Book(at)
	if err != nil {
		log.Fatal(err)
	}
	order := fill.Order{Time: at, Side: book.Bid, Price: quote.Best(book.Bid), Size: 5}
	answer, err := forecaster.Ask(fill.Question{Order: order, Horizons: []float64{2, 10}})
	if err != nil {
		log.Fatal(err)
	}
	for _, outlook := range answer.Outlooks {
		fmt.Printf("within %v steps: %.1f\n", outlook.Horizon, outlook.Chance)
	}
	// Output:
	// within 2 steps: 0.3
	// within 10 steps: 0.8
}
