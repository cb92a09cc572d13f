# shellcheck shell=bash
# Runs the command $1 for add --capture, and prints the shell's state before it and, if it
# succeeds, after it.
. ./restore_address_limit.sh

# Standard output is kept for the states. What the command prints goes to standard error.
exec 9>&1 >&2

# A shell that reads no start-up file may lack the function of Environment Modules.
if [[ $1 == *module* ]] && ! type module &>/dev/null; then
  # shellcheck source=/dev/null
  . "${MODULESHOME:-/usr/share/modules}/init/bash" 2>/dev/null; fi

# A state is the variables, the functions and aliases, and an empty item. A NUL ends each item.
lockers_state() {
  /usr/bin/env -0
  compgen -aA function | while read -r name; do printf 'BASH_FUNC_%s%%%%=\0' "$name"; done
  printf '\0'
} >&9

# A file that the command sources must not see our argument as its own.
lockers_command=$1; set --
lockers_state
eval "$lockers_command" 9>&- && lockers_state
