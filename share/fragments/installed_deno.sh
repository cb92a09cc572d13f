# shellcheck shell=sh disable=SC2034 # The launcher uses lockers_deno.
# For the launcher of a script that is installed together with its own Deno.
. ./own_directory.sh
lockers_deno=$lockers_bin/../libexec/lockers/deno
