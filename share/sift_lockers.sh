# shellcheck shell=sh
# For add --list WORD: prints a path in each locker of the directory $0 that may match the pattern $1.
# A grep that could not start would seem to have found nothing.
unset LD_LIBRARY_PATH
cd "$0" || exit 1

# Prints the files to sift for the locker $1. One that may have groups is named on descriptor 3.
files_of() {
  locker=$1 top=$1/locker.conf
  [ -e "$top" ] || top=
  set --
  for path in "$locker"/*; do
    case ${path#*/} in
      locker.conf | arch | bin | etc | include | info | lib | lib64 | man | share) continue ;;
      # Under a top locker.conf, a numbered directory is a version.
      [0-9]*) [ -n "$top" ] || [ -e "$path/bin" ] || [ -e "$path/locker.conf" ] ;;
      *) [ ! -d "$path" ] || [ -e "$path/bin" ] || [ -e "$path/locker.conf" ] ;;
    esac || printf '%s\n' "$path" >&3
    set -- "$@" "$path/locker.conf"
  done
  printf '%s\0' ${top:+"$top"} "$@"
}

exec 3>&1
# The second pattern is "about" in UTF-16, where the first would miss the word.
for name in *; do files_of "$name"; done | xargs -0 grep -ails -D skip -e "$1" -e a.b.o.u.t --
# Shows that the list is complete.
echo .
