# shellcheck shell=sh disable=SC2154 # setup sets work.
# The functions with which setup edits files. In each file, setup owns only the block between a
# BEGIN line and an END line. The BEGIN line may end in a note of what else setup did, such as
# creating the file or adding a missing final newline, so that --remove can undo that too.
BEGIN='# BEGIN lockers setup'
END='# END lockers setup'
MADE_FILE=', which made this file'
MADE_DIRECTORY=', which made this file and its directory'
ENDED_LINE=', which ended the line above'

# block_in FILE prints the lines between BEGIN and END.
block_in() {
  [ ! -f "$1" ] || sed -n "/^$BEGIN/,/^$END\$/{/^$BEGIN/d; /^$END\$/d; p;}" "$1"
}

# note_in FILE prints the note at the end of the BEGIN line.
note_in() { sed -n "s/^$BEGIN//p" "$1"; }

has_block() { [ -f "$1" ] && grep -q "^$BEGIN" "$1"; }

# check_editable FILE ends the script if an edit could lose something.
check_editable() {
  [ -e "$1" ] || [ -L "$1" ] || return 0
  [ -f "$1" ] || fail "$1 is not a plain file"
  # shellcheck disable=SC2094 # Both only read it.
  tr -d '\000' < "$1" | cmp -s - "$1" || fail "$1 is not plain text; save it as UTF-8"
  case $(grep -e "^$BEGIN" -e "^$END\$" "$1" | cut -c3-5 | tr -d '\n') in
    '' | BEGEND) ;;
    *) fail "$1 must have one line '$BEGIN' and then one '$END', or neither" ;;
  esac
}

# lines_before FILE and lines_after FILE print the text outside the block, byte for byte.
lines_before() { sed "/^$BEGIN/,\$d" "$1"; }
lines_after() { sed "1,/^$END\$/d" "$1"; }

# replace FILE replaces FILE with $work/new atomically, because a shell may be reading it.
replace() {
  real=$(readlink -f -- "$1")
  draft=${real%/*}/.lockers-setup.$$
  [ ! -e "$real" ] || cp -p "$real" "$draft"
  cat "$work/new" > "$draft"
  mv "$draft" "$real"
}

# update FILE replaces FILE with $work/new and reports that, unless the two are the same.
update() {
  cmp -s "$work/new" "$1" && return
  replace "$1"
  echo "Wrote $1"
  has_changed=yes
}

# marked NOTE TEXT prints a whole block.
marked() { printf '%s\n' "$BEGIN$1" "$2" "$END"; }

# put FILE first|last TEXT makes TEXT the block of FILE. An existing block keeps its position.
put() {
  if has_block "$1"; then
    lines_before "$1"; marked "$(note_in "$1")" "$3"; lines_after "$1"
  elif [ ! -d "${1%/*}" ]; then
    mkdir "${1%/*}"; marked "$MADE_DIRECTORY" "$3"
  elif [ ! -e "$1" ]; then
    marked "$MADE_FILE" "$3"
  elif [ "$2" = first ]; then
    marked '' "$3"; cat "$1"
  elif [ -n "$(tail -c 1 "$1")" ]; then
    cat "$1"; echo; marked "$ENDED_LINE" "$3"
  else
    cat "$1"; marked '' "$3"
  fi > "$work/new"
  update "$1"
}

# take_out FILE undoes put. It deletes a file that put created, unless that has gained other lines.
take_out() {
  has_block "$1" || return 0
  note=$(note_in "$1")
  if [ "$note" = "$ENDED_LINE" ] && [ -z "$(lines_after "$1")" ]; then
    printf %s "$(lines_before "$1")"
  else
    lines_before "$1"; lines_after "$1"
  fi > "$work/new"
  if [ -s "$work/new" ] || [ "${note#"$MADE_FILE"}" = "$note" ]; then
    replace "$1"
    echo "Took its lines out of $1"
  else
    rm "$1"
    [ "$note" != "$MADE_DIRECTORY" ] || rmdir "${1%/*}" 2>/dev/null || :
    echo "Removed $1"
  fi
  has_changed=yes
}

# put_whole FILE TEXT writes a file without BEGIN and END lines, in a directory of our own.
# It is for a zsh completion, whose first line must be #compdef.
put_whole() {
  mkdir -p "${1%/*}"
  printf '%s\n' "$2" > "$work/new"
  update "$1"
}

# remove_whole FILE undoes put_whole.
remove_whole() {
  [ -e "$1" ] || return 0
  rm "$1"
  rmdir "${1%/*}" 2>/dev/null || :
  echo "Removed $1"
  # shellcheck disable=SC2034 # setup reads it.
  has_changed=yes
}
