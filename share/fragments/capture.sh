# shellcheck shell=bash
# Runs a command for lib/import/bash.ts, and reports the shell's state before and after it.
# Arguments: SET_UP COMMAND
# The command's own output goes to standard error. Standard output gets a series of items, each of
# which is a letter, some text and a NUL:
#   vNAME=VALUE  an exported variable     tCOMMAND  a simple command that the shell ran
#   fNAME=TEXT   a function               sSTATUS   the end of a snapshot (before, then after)
#   aNAME=TEXT   an alias                 eSTATUS   the last item, even if the command exits
#   oNAME=TEXT   umask or ulimit
. ./restore_memory_limit.sh

# A file that the command sources must not see our arguments as its own.
lockers_setup=$1 lockers_command=$2; set --

# Prints a snapshot. It must work even if the command has changed IFS, PATH or the shell's options.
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

# Records a command in the trace. The trap passes "$_" as the last argument, which preserves $_.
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

# Copies the command's output up to the word lockers_end_of_output. With this relay in between, a
# background process of the command holds only our pipe open, and not a pipe of the caller's.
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
  # This is not a function, because "declare -x" in the command would then make a local variable.
  (
    # On a terminal, bypass the relay, which would hold back a prompt that has no newline.
    [ ! -t 8 ] || exec >&8 2>&8
    exec 8>&-
    eval "$lockers_setup" >/dev/null 2>&1 9>&-
    lockers_watch
    eval "$lockers_command" 9>&- && lockers_status=0 || lockers_status=$?
    { lockers_report "$lockers_status" >&9; } 2>/dev/null
  )
  # bash.ts stops reading at this item, because a background process may keep the pipe open.
  printf 'e%s\0' $? >&9
  echo lockers_end_of_output
} | lockers_relay
