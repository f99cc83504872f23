# Completion of lobnb for fish. Save it as ~/.config/fish/completions/lobnb.fish
function __lobnb_complete
    set -l words (commandline --current-process --cut-at-cursor --tokenize)
    set -l typed (commandline --current-token --cut-at-cursor)
    set -l program (string replace --regex '^~' $HOME -- $words[1])
    set -e words[1]
    if command --query $program
        $program __complete $words "$typed" 2>/dev/null
    end
end

complete --command lobnb --no-files --arguments '(__lobnb_complete)[2..]'
complete --command lobnb --force-files --condition 'contains files (__lobnb_complete)[1]'
