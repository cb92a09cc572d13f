# shellcheck shell=sh
# Does for the binary $0 what a script's launcher does for itself, as far as that is needed.
. ./report_failure.sh
. ./keep_functions.sh
. ./raise_memory_limit.sh
$lockers_exec "$0" "$@"
