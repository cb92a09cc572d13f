# shellcheck shell=sh
# dash does not pass on bash's exported functions, but Linux still shows them. lib/import/bash.ts
# takes them from this variable, in which the character 1 ends each.
case " $* " in
  *" --capture"* | *" --import"*) [ ! -r /proc/$$/environ ] || export LOCKERS_FUNCTIONS="${LOCKERS_FUNCTIONS:-$(
    export LC_ALL=C PATH=/usr/bin:/bin
    tr '\0\n' '\n\2' < /proc/$$/environ | grep ^BASH_FUNC_ | tr '\n\2' '\1\n')}" ;;
esac
