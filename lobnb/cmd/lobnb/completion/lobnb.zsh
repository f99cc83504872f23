#compdef lobnb
# Completion of lobnb for zsh. In ~/.zshrc, after compinit: eval "$(lobnb completion zsh)"
_lobnb() {
	local -a lines found
	local result=1 tab=$'\t'
	lines=(${(f)"$(${(Q)words[1]/#\~/$HOME} __complete "${(@Q)words[2,CURRENT-1]}" "${(Q)PREFIX}" 2>/dev/null)"})
	# _describe takes WORD:DESCRIPTION, with any other colon escaped.
	found=(${${${lines[2,-1]//:/\\:}%$tab}/$tab/:})
	_describe lobnb found && result=0
	if [[ $lines[1] == files ]]; then
		compset -P 1 '-*='
		_files && result=0
	fi
	return result
}

# Saved as _lobnb in a folder of $fpath, this file is itself the function that zsh calls.
if [[ $funcstack[1] == _lobnb ]]; then
	_lobnb "$@"
else
	compdef _lobnb lobnb
fi
