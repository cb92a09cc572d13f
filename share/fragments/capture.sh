# shellcheck shell=bash
# Runs a command for lib/import/bash.ts. Arguments: SET_UP COMMAND
# Standard output gets items, each a letter, a text and a NUL. The rest goes to standard error.
. ./restore_memory_limit.sh

# A file that the command sources must not see our arguments as its own.
lockers_setup=$1 lockers_command=$2; set --

# The command may have changed IFS, PATH and the options, so this depends on none of them.
lockers_state() {
  set -f +aeuvx
  local IFS=$'\n' lockers_name
  for lockers_name in $(compgen -e); do
    [ -z "${!lockers_name+set}" ] || printf 'v%s=%s\0' "$lockers_name" "${!lockers_name}"
  done
  for lockers_name in $(compgen -A function); do
    printf 'f%s=' "$lockers_name"; declare -f -- "$lockers_name"; printf '\0'
  done
  for lockers_name in $(compgen -a); do
    printf 'a%s=' "$lockers_name"; alias -- "$lockers_name"; printf '\0'
  done
  printf oumask=; umask; printf '\0oulimit='; ulimit -a; printf '\0'
  printf 's%s\0' "$1"
}

# It is called with $_, which thus stays as it was.
lockers_note() { lockers_trace+=("$BASH_COMMAND"); }

lockers_watch() {
  (lockers_state 0) >&9
  set -T
  trap '{ lockers_note "$_"; } 2>/dev/null' DEBUG
}

lockers_report() {
  trap - DEBUG
  printf 't%s\0' "${lockers_trace[@]}"
  lockers_state "$1"
}

# Copies lines up to the mark. What the command leaves running then holds no pipe of the caller's.
lockers_relay() {
  while IFS= read -r lockers_line; do
    case $lockers_line in
      *lockers_end_of_output) printf %s "${lockers_line%lockers_end_of_output}"; return ;;
      *) printf '%s\n' "$lockers_line" ;;
    esac
  done
}

exec 9>&1 >&2
{
  exec 8>&2 2>&1
  # Outside a function, where the command's "declare -x" would be local.
  (
    # A terminal must show a question that ends in no newline.
    [ ! -t 8 ] || exec >&8 2>&8
    exec 8>&-
    eval "$lockers_setup" >/dev/null 2>&1 9>&-
    lockers_watch
    eval "$lockers_command" 9>&- && lockers_status=0 || lockers_status=$?
    { lockers_report "$lockers_status" >&9; } 2>/dev/null
  )
  # The reader stops here, as what is left running may keep the pipe open.
  printf 'e%s\0' $? >&9
  echo lockers_end_of_output
} | lockers_relay
