module github.com/go-lob/lobnb

go 1.26

require (
	github.com/klauspost/compress v1.21.0
	github.com/mikelolasagasti/xz v1.0.1
	gonum.org/v1/gonum v0.17.0
)
