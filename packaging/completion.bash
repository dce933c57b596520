# shellcheck shell=bash
# Completion for vusim. The subcommands, options, verbs, settings and built-in cards come from
# the program. The helpers share the locals of _vusim.

_vusim_words() {
    mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen -W "$1" -- "$cur")
}

_vusim_profiles() {
    _vusim_words "$("$program" profiles | cut -d ' ' -f 1)"
}

# _vusim_settings SUFFIX
_vusim_settings() {
    _vusim_words "$("$program" settings --json | grep -oE '"name": ?"[a-z0-9_]+"' |
        cut -d '"' -f 4 | sed "s/\$/$1/")"
}

# Offers the ICCIDs on the card files that the line has named so far.
_vusim_esims() {
    local operand
    for operand in "${operands[@]}"; do
        [[ -f $operand ]] || continue
        _vusim_words "$("$program" show -- "$operand" 2>/dev/null |
            sed -nE '/^esim_profiles:/,/^[a-z]/ s/^- iccid: "([0-9]+)".*/\1/p')"
    done
}

# _vusim_value PLACEHOLDER, as the help has it
_vusim_value() {
    case $1 in
    P)
        _filedir
        _vusim_profiles
        ;;
    KEY=VALUE) _vusim_settings '=' ;;
    FILE* | PATH) _filedir ;;
    *'|'*) _vusim_words "${1//[|=\[\]]/ }" ;;
    esac
}

# _vusim_placeholder OPTION: what stands for its value in the help, if it takes one
_vusim_placeholder() {
    local name value
    while IFS=' ' read -r name value; do
        if [[ $name == "$1" ]]; then
            echo "$value"
            return
        fi
    done <<<"$options"
}

_vusim_verbs() {
    sed -nE '/^Example/q; s/^  ([a-z][a-z-]*(, [a-z-]+)*).*/\1/p' <<<"$help" | tr ',\n' '  '
}

# _vusim_verb_arguments VERB offers the words that follow the verb in its lines of the help.
_vusim_verb_arguments() {
    local usage
    usage=$(sed -nE "/^  $1 /{ s/^  $1//; s/  .*//; p; }" <<<"$help")
    _vusim_words "$(sed -E 's/=[a-z|]+/=/g' <<<"$usage" | grep -oE '[a-z_]+=?')"
    case $1 in
    get) _vusim_settings '' ;;
    set | insert | euicc) _vusim_settings '=' ;;
    esac
}

_vusim_ctl() {
    local verbs operand
    verbs=$(_vusim_verbs)
    for operand in "${operands[@]}"; do
        if [[ " $verbs" == *" $operand "* ]]; then
            _vusim_verb_arguments "$operand"
            return
        fi
    done
    ((${#operands[@]})) || _filedir
    [[ ${#operands[@]} == 0 && -z ${VUSIM_CONTROL:-} ]] || _vusim_words "$verbs"
}

_vusim_operand() {
    if [[ ${words[1]} == ctl ]]; then
        _vusim_ctl
    elif [[ ${words[1]} =~ ^(net|euicc)$ && ${#operands[@]} == 0 ]]; then
        _vusim_words "$(_vusim_verbs)"
    elif [[ ${words[1]} == euicc && ${#operands[@]} == 2 ]]; then
        case ${operands[0]} in
        install) _vusim_value P ;;
        enable | delete) _vusim_esims ;;
        esac
    elif [[ ${words[1]} == set && ${#operands[@]} != 0 ]]; then
        _vusim_settings '='
    elif [[ ${words[1]} == settings ]]; then
        _vusim_settings ''
    elif [[ ${words[1]} == profiles ]]; then
        _vusim_profiles
    elif [[ $help == *'or else any profile'* ]]; then
        _vusim_value P
    else
        _filedir
    fi
}

# What follows "--" completes as a command line of its own.
_vusim_command() {
    local i
    for ((i = 2; i < COMP_CWORD; i++)); do
        if [[ ${COMP_WORDS[i]} == -- ]]; then
            _command_offset $((i + 1))
            return
        fi
    done
}

_vusim() {
    # shellcheck disable=SC2034 # _init_completion sets them all
    local cur prev words cword split
    _init_completion -s -n : || return
    local program=${1/#\~\//$HOME/} help options value operands=() i
    if ((cword == 1)); then
        _vusim_words "$("$program" --help | sed -nE 's/^  ([a-z]+).*/\1/p') --help --version"
        return
    fi
    help=$("$program" "${words[1]}" --help 2>/dev/null) || return
    options=$(sed -nE 's/^  (--[a-z-]+) ?([^ ]*).*/\1 \2/p' <<<"$help")

    for ((i = 2; i < cword; i++)); do
        value=$(_vusim_placeholder "${words[i]}")
        if [[ ${words[i]} == -- && $help == *' -- COMMAND'* ]]; then
            _vusim_command
            return
        elif [[ $value && $value != '[='* ]]; then
            ((++i))
        elif [[ ${words[i]} != -* ]]; then
            operands+=("${words[i]}")
        fi
    done

    if ((i > cword)) || [[ ${words[cword]} == --*=* ]]; then
        [[ $prev != --esim ]] || _vusim_esims
        _vusim_value "$(_vusim_placeholder "$prev")"
    elif [[ $cur == -* ]]; then
        _vusim_words "$(cut -d ' ' -f 1 <<<"$options")"
    else
        _vusim_operand
    fi
    [[ ${COMPREPLY[0]:-} != *= ]] || compopt -o nospace
}

complete -F _vusim vusim
