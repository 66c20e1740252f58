# shellcheck shell=bash
# Bash completion for synthctl. A command's options come from its --help.

_synthctl() {
  local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]} head="" words
  if ((COMP_CWORD == 1)); then
    words="run batch merge check init verify schema --help --version"
  elif [[ $previous == --with ]]; then
    [[ $current == *,* ]] && head=${current%,*},
    words=$("$1" run --help 2> /dev/null | sed -n 's/.*Add analyses: //p' | tr -d ,)
  elif [[ $current == -* ]]; then
    words=$("$1" "${COMP_WORDS[1]}" --help 2> /dev/null | grep -o -- '--[a-z][a-z-]*' | sort -u)
  else
    COMPREPLY=()  # file names
    return
  fi
  mapfile -t COMPREPLY < <(compgen -P "$head" -W "$words" -- "${current#"$head"}")
}

complete -o default -F _synthctl synthctl
