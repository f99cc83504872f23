# Completion of lobnb for bash 4 or later. In ~/.bashrc: eval "$(lobnb completion bash)"
_lobnb() {
	local words typed kind word
	# COMP_WORDS is split at = and : too, so split the line anew. The x keeps an empty last word.
	# shellcheck disable=SC2162 # a backslash should escape a space
	read -a words <<<"${COMP_LINE:0:COMP_POINT}x"
	typed=${words[-1]%x}
	COMPREPLY=()
	{
		read -r kind
		while IFS=$'\t' read -r word _; do
			COMPREPLY+=("${word#"${typed%"$2"}"}") # bash replaces only $2, the part after = or :
		done
	} < <("${1/#\~/$HOME}" __complete "${words[@]:1:${#words[@]}-2}" "$typed" 2>/dev/null)
	if [[ $kind == files && ${#COMPREPLY[@]} -eq 0 ]]; then
		compopt -o default
	elif [[ $kind == files ]]; then
		compopt -o filenames
		mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen -f -- "$2")
	fi
}
complete -F _lobnb lobnb
