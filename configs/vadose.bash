# Bash completion for vadose. Commands and options come from --help, so they are always current.
# shellcheck shell=bash

_vadose() {
    local program=${1/#\~/$HOME} word=$2 previous=$3 choices
    if ((COMP_CWORD == 1)); then
        choices="--help --version $("$program" --help 2>/dev/null | awk '/^  [a-z]/ { print $1 }')"
    elif [[ $previous == --method ]]; then
        choices='field field-mcmc qmc mcmc dream dct'
    elif [[ $word == -* ]]; then
        choices="--help $("$program" "${COMP_WORDS[1]}" --help 2>/dev/null |
            sed -nE 's/^ +(-., )?(--[a-z-]+).*/\2/p')"
    else
        return 0 # file names, by -o default
    fi
    mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}

complete -o default -F _vadose vadose
