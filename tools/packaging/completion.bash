# shellcheck shell=bash
# Bash completion for pbdp. Commands and options come from the program's own help.

# Prints the choices for an option's value, given its line of help. Fails if it is a file's name.
_pbdp_values() {
    local value explanation
    read -r _ value explanation <<<"$1"
    case $value in
    FILE | FOLDER | PATH | BENCH | OUT | PROFILE) return 1 ;;
    FORMAT) grep -owE 'table|csv(-de)?|jsonl?|none' <<<"$explanation" ;;
    RATE)
        if [[ ${COMP_LINE-} == *can:* ]]; then
            echo 10k 20k 50k 100k 125k 250k 500k 800k 1M
        else
            echo 9600 19200 45450 93750 187500 500k 1.5M 3M 6M 12M
        fi
        ;;
    PORT)
        grep -ow sim <<<"$explanation"
        compgen -G '/dev/tty[UA]*'
        compgen -G '/dev/serial/by-id/*'
        ;;
    *'|'*) echo "${value//|/ }" ;;
    esac
    return 0
}

_pbdp() {
    local program=${1/#\~\//$HOME/} current=$2 previous=$3 help line words
    COMPREPLY=()
    # Bash splits --format=csv at the equals sign.
    if [[ $previous == = ]]; then
        previous=${COMP_WORDS[COMP_CWORD - 2]}
    fi
    if [[ $COMP_CWORD == 1 && $current == -* ]]; then
        words='--help --version'
    elif [[ $COMP_CWORD == 1 || ${COMP_WORDS[1]} == help ]]; then
        words=$("$program" --help 2>/dev/null | awk '/^  [a-z]/ { print $1 }')
    else
        help=$("$program" help "${COMP_WORDS[1]}" 2>/dev/null) || return 0
        line=$(awk -v option="$previous" '/^  --[^ ]+ [^ ]/ && $1 == option' <<<"$help")
        if [[ $line ]]; then
            words=$(_pbdp_values "$line") || return 0
        elif [[ $current == -* ]]; then
            words="--help $(awk '/^  --/ { print $1 }' <<<"$help")"
        else
            return 0
        fi
    fi
    # A port may be any path; no other word from here on is a file's name.
    if [[ $previous != --port ]]; then
        compopt +o default 2>/dev/null
    fi
    local word choices
    read -rd '' -a choices <<<"$words"
    for word in "${choices[@]}"; do
        if [[ $word == "$current"* ]]; then
            COMPREPLY+=("$word")
        fi
    done
}

complete -o default -F _pbdp pbdp
