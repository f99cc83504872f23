module github.com/go-lob/lobnb

go 1.26

require gonum.org/v1/gonum v0.17.0
