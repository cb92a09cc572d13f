# shellcheck shell=sh
# Starts the compiled binary $0 for the add function, with the parts of launcher.sh that it needs.
. ./report_failure.sh
. ./keep_functions.sh
. ./raise_memory_limit.sh
$lockers_exec "$0" "$@"
