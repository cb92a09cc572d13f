# shellcheck shell=sh
# Saves the caller's exported bash functions, such as module, for add --capture and add --import.
# dash does not pass them on, but Linux still shows them in /proc/PID/environ. They are stored in
# LOCKERS_FUNCTIONS, each followed by the byte \1, and lib/import/bash.ts reads them from there.
case " $* " in
  *" --capture"* | *" --import"*) [ ! -r /proc/$$/environ ] || export LOCKERS_FUNCTIONS="${LOCKERS_FUNCTIONS:-$(
    export LC_ALL=C PATH=/usr/bin:/bin
    tr '\0\n' '\n\2' < /proc/$$/environ | grep ^BASH_FUNC_ | tr '\n\2' '\1\n')}" ;;
esac
