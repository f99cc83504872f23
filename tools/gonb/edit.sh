#!/bin/sh
# Changes a copy of GoNB's source, in the folder given. GoNB has no hooks for its messages or
# its time limits, so setup.sh builds the kernel from such a copy, of the version that go.mod pins.
set -eu
source=$1/internal

# edit FILE SUBSTITUTION, which must change exactly one line.
edit() {
	sed "$2" "$source/$1" >"$source/$1.new"
	if [ "$(diff "$source/$1" "$source/$1.new" | grep -c '^>')" != 1 ]; then
		printf '%s\n' "This edit in tools/gonb/edit.sh no longer fits GoNB's $1: $2" >&2
		exit 1
	fi
	mv -f "$source/$1.new" "$source/$1"
}

here=$(dirname -- "$0")
for file in "$here"/*.go "$here/../../lobnb/internal/render/phrase/nearest.go"; do
	sed 's/^package .*/package goexec/' "$file" >"$source/goexec/lobnb_${file##*/}"
done

# Add advice to errors.
edit goexec/execcode.go 's/s\.Definitions = updatedDecls$/&; adviser.start(mainDecl.Definition)/'
edit goexec/execcode.go 's/^func (.*) processLine(lineStr string) {$/& adviser.readLine(lineStr)/'
edit goexec/execcode.go 's/return exitErr$/return adviser.explainExit(s.CodePath(), exitErr)/'
edit goexec/errorpublish.go 's/^func (.*) DisplayErrorWithContext(.*{$/& errorMsg = adviser.explainCompiler(errorMsg)/'

# Build a cell with its guards, and lose no interrupt before its program has started.
edit goexec/execcode.go 's/output, err := cmd\.CombinedOutput()$/output, err := s.build(msg, cmd); if err == errInterrupted { return err }/'
edit dispatcher/dispatcher.go 's/msg\.Kernel()\.CallInterruptSubscribers()$/msg.Kernel().Interrupted.Store(true); &/'
edit jpyexec/jpyexec.go 's/^.if exec\.stdinContent != nil {$/if k := exec.Msg.Kernel(); k.Interrupted.Load() { k.CallInterruptSubscribers() }; &/'

# Notice a page that was reloaded while its cell runs.
edit dispatcher/dispatcher.go 's/sentStatus := SendNoBlock(/goExec.Arrived(msg); &/'
edit dispatcher/dispatcher.go 's/^func handleExecuteRequest(.*{$/& defer goExec.Running(msg)()/'

# A Go cell's exit status is its error, so do not print it as well. Only a Go cell has named pipes.
edit jpyexec/jpyexec.go 's/if exec\.exitError != nil {$/if exec.exitError != nil \&\& !exec.useNamedPipes {/'

# Give the sliders' handshake more than half a second, which a busy machine needs.
edit websocket/websocket.js 's|500, // milliseconds|30000,|'
