# shellcheck shell=sh disable=SC3045,SC2154 # Every sh that we run on has ulimit -S and -v.
# Starts Deno on the script that begins with this code. The build joins it into one line,
# so a comment takes a whole line, and no string spans two. It runs at every login, and as a rule
# starts one other process. tools/build/launcher.ts first sets lockers_flags, which are for deno run,
# and lockers_v8, which are for V8.

# bash takes options from an exported SHELLOPTS, and hands its own on in it. restoreEnvironment
# drops that variable, so these go no further.
set -f +eu

. ./report_failure.sh
. ./hide_libraries.sh
. ./keep_functions.sh

# Deno will not start without a working directory.
if [ ! -d "$PWD" ] && [ -z "$(pwd -P 2>/dev/null)" ]; then
  cd / || exit 2
  export LOCKERS_CWD_GONE=1
fi

# Deno takes "link/.." out of a path without following the link, and would load another file.
lockers_script=$0
case $0 in
  */../*) lockers_script=$(CDPATH='' cd -P -- "${0%/*}" && pwd)/${0##*/} || exit 127 ;;
esac

# The build puts path_deno.sh or installed_deno.sh here, to set lockers_deno.
FIND_DENO

# Linux and bash, which is the sh of macOS, tell the uid without a process.
lockers_uid=
if [ -r /proc/self/status ]; then
  # shellcheck disable=SC2034 # The effective uid is the second of four.
  while read -r lockers_key lockers_other lockers_uid lockers_other; do
    [ "$lockers_key" != Uid: ] || break
  done < /proc/self/status
elif [ -n "$BASH_VERSION" ]; then
  # shellcheck disable=SC3028
  lockers_uid=$EUID
fi
[ -n "$lockers_uid" ] || lockers_uid=$(/usr/bin/id -u)

lockers_cache=/tmp/lockers-cache-$lockers_uid
[ "$lockers_uid" != 0 ] || lockers_cache=/var/run/lockers-cache
[ -e "$lockers_cache" ] || /bin/mkdir -m 700 "$lockers_cache" 2>/dev/null

# The one process tells the variables and, after a mark, two limits and the cache's mode and owner.
lockers_report=$(
  export -p
  echo @@
  ulimit -S -v
  ulimit -S -f
  LC_ALL=C exec /bin/ls -ldn "$lockers_cache" 2>/dev/null
)

# What Deno or its Node layer would obey is put aside, for restoreEnvironment to bring back.
export LOCKERS_KEPT='HOME DENO_NO_UPDATE_CHECK DENO_DISABLE_NODE_SHIM DENO_LOG DENO_DIR'
for lockers_word in $lockers_report; do
  case $lockers_word in
    HOME=* | DENO_*=* | NODE_*=* | NPM_CONFIG_*=* | OTEL_*=* | RUST_*=* | SSLKEYLOGFILE=*) ;;
    *) continue ;;
  esac
  # The word may be part of some value, so it need not name a variable.
  lockers_name=${lockers_word%%=*}
  case $lockers_name in *[!A-Za-z0-9_]*) continue ;; esac
  eval "[ -z \"\${$lockers_name+set}\" ] || export LOCKERS_KEPT_$lockers_name=\"\$$lockers_name\""
  unset "$lockers_name"
  LOCKERS_KEPT="$LOCKERS_KEPT $lockers_name"
done

# Left to itself, Deno reads the home directory, looks for updates, puts a node on PATH, and
# complains of its cache. With a DENO_DIR that cannot exist it has none, and starts more slowly.
export HOME=/nonexistent DENO_NO_UPDATE_CHECK=1 DENO_DISABLE_NODE_SHIM=1 DENO_LOG=off
export DENO_DIR=/dev/null/none

# Only a listing is long enough to repay V8's compilers. Code that was cached under other flags
# would be thrown away, so it has a cache of its own.
case " $* " in
  *" --list "* | *" -list "* | *" avail "* | *" search "* | *" spider "*) lockers_subdir=/listing ;;
  *) lockers_subdir='' lockers_v8=$lockers_v8,--max-opt=0 ;;
esac

# Takes the words after the mark: MEMORY_LIMIT FILE_SIZE_LIMIT MODE LINKS OWNER ...
lockers_configure() {
  if [ "$1" != unlimited ]; then
    . ./raise_memory_limit.sh
    # Below 49 GiB, V8 picks a random address that fails once in 16 starts. This seed always works.
    [ "$lockers_hard" = unlimited ] || lockers_v8=$lockers_v8,--random-seed=1
  fi
  # A write to the cache that passed the limit would kill the command.
  [ "$2" = unlimited ] || return
  # The cache holds code, so it must be a real directory to which only the caller may write.
  [ "$5" = "$lockers_uid" ] && [ -w "$lockers_cache" ] || return
  case $3 in drwx?-??-*) ;; *) return ;; esac
  # Deno caches code before it has run, so whatever is compiled lazily is compiled in every run.
  DENO_DIR=$lockers_cache$lockers_subdir lockers_v8=$lockers_v8,--no-lazy
}
# shellcheck disable=SC2086 # Split into words, here and below.
lockers_configure ${lockers_report##*@@}

# shellcheck disable=SC2086
$lockers_exec "$lockers_deno" run $lockers_flags --v8-flags=$lockers_v8 "$lockers_script" "$@"
exit
