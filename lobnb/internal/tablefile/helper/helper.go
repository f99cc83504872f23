// Package helper runs a service in another process.
//
// Every notebook cell is linked anew, and the libraries for Parquet and xlsx are
// slow to link. So the kernel builds cells with the tag lobnb_cell, under which
// packages parquet and xlsx leave their libraries out and ask the program in
// tablefile/cmd/tables instead. Any other build calls the same services directly.
package helper

import (
	"bytes"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
)

// Variable is the environment variable that names the helper program.
const Variable = "LOBNB_TABLES"

// Service answers requests of type Q with replies of type A. Both must suit
// encoding/gob.
type Service[Q, A any] interface {
	Ask(request Q) (A, error)
	Close() error
}

// message is what the helper sends: a reply, an error, or, if Length is positive,
// a call for a part of the file. The file stays with the caller, since it may
// have no name.
type message[A any] struct {
	Reply  A
	Err    string
	Offset int64
	Length int
}

// process is the caller's end of a service.
type process[Q, A any] struct {
	command  *exec.Cmd
	input    io.Closer
	stderr   bytes.Buffer
	encoder  *gob.Encoder
	decoder  *gob.Decoder
	file     *io.SectionReader
	sentinel error
}

// Start runs the named service of the helper program on a file. An error that
// wraps sentinel in the helper wraps it here too.
func Start[Q, A any](name string, file *io.SectionReader, sentinel error) (Service[Q, A], error) {
	program := os.Getenv(Variable)
	if program == "" {
		return nil, fmt.Errorf("a program built with the tag lobnb_cell needs %s, which the notebook kernel sets: build it without the tag", Variable)
	}
	p := &process[Q, A]{command: exec.Command(program, name), file: file, sentinel: sentinel}
	p.command.Stderr = &p.stderr
	input, inputErr := p.command.StdinPipe()
	output, outputErr := p.command.StdoutPipe()
	if err := errors.Join(inputErr, outputErr, p.command.Start()); err != nil {
		return nil, fmt.Errorf("the helper for Parquet and xlsx did not start: %w", err)
	}
	p.input, p.encoder, p.decoder = input, gob.NewEncoder(input), gob.NewDecoder(output)
	if err := p.encoder.Encode(file.Size()); err != nil {
		return nil, p.failure(err)
	}
	return p, nil
}

func (p *process[Q, A]) Ask(request Q) (none A, _ error) {
	err := p.encoder.Encode(request)
	var readErr error
	for err == nil {
		var m message[A]
		err = p.decoder.Decode(&m)
		switch {
		case err != nil:
		case m.Length > 0:
			part := make([]byte, m.Length)
			n, err := p.file.ReadAt(part, m.Offset)
			if err != nil && err != io.EOF {
				readErr = err
			}
			_ = p.encoder.Encode(part[:n]) // if the helper has gone, the next Decode fails
		case readErr != nil:
			return none, readErr
		case m.Err != "":
			if before, after, wraps := strings.Cut(m.Err, p.sentinel.Error()); wraps {
				return none, fmt.Errorf("%s%w%s", before, p.sentinel, after)
			}
			return none, errors.New(m.Err)
		default:
			return m.Reply, nil
		}
	}
	return none, p.failure(err)
}

// failure ends a helper that does not answer, and passes on what it printed.
func (p *process[Q, A]) failure(err error) error {
	if exit := p.Close(); exit != nil {
		err = exit
	}
	return fmt.Errorf("the helper for Parquet and xlsx stopped (%w): %.500s", err, bytes.TrimSpace(p.stderr.Bytes()))
}

func (p *process[Q, A]) Close() error {
	if p.command.ProcessState != nil {
		return nil
	}
	_ = p.input.Close() // this tells the helper to end, and Wait reports how it did
	return p.command.Wait()
}

// callersFile is the helper's view of the file that was given to Start.
type callersFile[A any] struct {
	encoder *gob.Encoder
	decoder *gob.Decoder
}

func (f callersFile[A]) ReadAt(p []byte, offset int64) (int, error) {
	var part []byte
	if len(p) > 0 {
		if err := errors.Join(f.encoder.Encode(message[A]{Offset: offset, Length: len(p)}), f.decoder.Decode(&part)); err != nil {
			return 0, err
		}
	}
	if copy(p, part) < len(p) {
		return len(part), io.EOF
	}
	return len(p), nil
}

// Serve is the other end of Start. It answers the requests on standard input
// until that is closed.
func Serve[Q, A any](open func(*io.SectionReader) (Service[Q, A], error)) error {
	file := callersFile[A]{gob.NewEncoder(os.Stdout), gob.NewDecoder(os.Stdin)}
	var size int64
	if err := file.decoder.Decode(&size); err != nil {
		return err
	}
	service, err := open(io.NewSectionReader(file, 0, size))
	if err != nil {
		return err
	}
	for err == nil {
		var request Q
		if err = file.decoder.Decode(&request); err != nil {
			break
		}
		reply, refusal := service.Ask(request)
		m := message[A]{Reply: reply}
		if refusal != nil {
			m = message[A]{Err: refusal.Error()}
		}
		err = file.encoder.Encode(m)
	}
	if err == io.EOF {
		err = nil
	}
	return errors.Join(err, service.Close())
}
