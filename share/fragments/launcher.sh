# shellcheck shell=sh disable=SC3045,SC2154 # Every sh that we run on has ulimit -S and -v.
# The shell code at the top of each bundled script. It starts Deno on that same file.
# The build joins it into one line, so a comment must take a whole line, and no string may span two.
# It runs at every login, so it normally starts only one process (ls) before Deno.
# tools/build/launcher.ts first sets lockers_flags (for deno run) and lockers_v8 (for V8).

# If sh is bash, it may have inherited options through an exported SHELLOPTS, so set our own.
# restoreEnvironment deletes SHELLOPTS, so the programs that we start do not inherit these.
set -f +eu

. ./report_failure.sh
. ./hide_libraries.sh
. ./keep_functions.sh

# Deno will not start without a working directory.
if [ ! -d "$PWD" ] && [ -z "$(pwd -P 2>/dev/null)" ]; then
  cd / || exit 2
  export LOCKERS_CWD_GONE=1
fi

# Deno drops "symlink/.." from a path without following the symlink, and would load the wrong file.
lockers_script=$0
case $0 in
  */../*) lockers_script=$(CDPATH='' cd -P -- "${0%/*}" && pwd)/${0##*/} || exit 127 ;;
esac

# The build puts path_deno.sh or installed_deno.sh here, to set lockers_deno.
FIND_DENO

# Get the uid without starting a process: from /proc on Linux, or from bash, which is macOS's sh.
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

# One subshell gathers everything: the exported variables, then "@@", then two resource limits and
# the mode and owner of the cache directory.
lockers_report=$(
  export -p
  echo @@
  ulimit -S -v
  ulimit -S -f
  LC_ALL=C exec /bin/ls -ldn "$lockers_cache" 2>/dev/null
)

# Hide the variables that would affect Deno or its Node layer. Each is saved as LOCKERS_KEPT_NAME
# and listed in LOCKERS_KEPT, and restoreEnvironment in lib/os/environment.ts restores it.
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

# By default Deno reads the home directory, checks for updates, puts a node on PATH, and logs cache
# problems. An impossible DENO_DIR disables the cache until lockers_configure has found it safe.
export HOME=/nonexistent DENO_NO_UPDATE_CHECK=1 DENO_DISABLE_NODE_SHIM=1 DENO_LOG=off
export DENO_DIR=/dev/null/none

# Only a listing runs long enough to gain from V8's optimising compilers. V8 discards code that was
# cached under other flags, so listings get a separate cache.
case " $* " in
  *" --list "* | *" -list "* | *" avail "* | *" search "* | *" spider "*) lockers_subdir=/listing ;;
  *) lockers_subdir='' lockers_v8=$lockers_v8,--max-opt=0 ;;
esac

# Raises the virtual memory limit, and enables the cache if that is safe.
# Its arguments are the words after "@@": MEMORY_LIMIT FILE_SIZE_LIMIT MODE LINKS OWNER ...
lockers_configure() {
  if [ "$1" != unlimited ]; then
    . ./raise_memory_limit.sh
    # Below 49 GiB, V8 picks a random address that fails once in 16 starts. This seed always works.
    [ "$lockers_hard" = unlimited ] || lockers_v8=$lockers_v8,--random-seed=1
  fi
  # Use no cache under a file size limit, because a write past that limit would kill the command.
  [ "$2" = unlimited ] || return
  # The cache holds code, so it must be a real directory to which only the caller may write.
  [ "$5" = "$lockers_uid" ] && [ -w "$lockers_cache" ] || return
  case $3 in drwx?-??-*) ;; *) return ;; esac
  # Deno caches code before running it, so without --no-lazy most functions would miss the cache.
  DENO_DIR=$lockers_cache$lockers_subdir lockers_v8=$lockers_v8,--no-lazy
}
# shellcheck disable=SC2086 # Split into words, here and below.
lockers_configure ${lockers_report##*@@}

# shellcheck disable=SC2086
$lockers_exec "$lockers_deno" run $lockers_flags --v8-flags=$lockers_v8 "$lockers_script" "$@"
exit
