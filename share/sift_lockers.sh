# shellcheck shell=sh
# For add --list WORD: prints a path in each locker of the directory $0 that may match the pattern $1.
# A grep that could not start would seem to have found nothing.
unset LD_LIBRARY_PATH
cd "$0" || exit 1
# The second pattern is "about" in UTF-16, where the first would miss the word.
printf '%s\0' */locker.conf */*/locker.conf */.[!.]*/locker.conf |
  xargs -0 grep -ails -D skip -e "$1" -e a.b.o.u.t
# A directory that is no version may be a group, and what lies in those is not sifted.
for directory in */*/; do
  [ -e "${directory}locker.conf" ] || [ -d "${directory}bin" ] || [ -d "${directory}lib" ] ||
    [ -d "${directory%%/*}/bin" ] || printf '%s\n' "$directory"
done
# Shows that the list is complete.
echo .
