module github.com/go-lob/lobnb

go 1.26
