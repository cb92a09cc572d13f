# shellcheck shell=sh disable=SC2034 # The launcher uses lockers_deno.
# Part of launcher.sh: sets lockers_deno for a script that is installed with its own copy of Deno.
. ./own_directory.sh
lockers_deno=$lockers_bin/../libexec/lockers/deno
