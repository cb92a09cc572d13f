# shellcheck shell=bash

# expect WHAT RESULT COMMAND ...
expect() {
  local got
  got=$("${@:3}")
  [ "$got" = "$2" ] || { echo "FAIL  $1: expected $2, got $got"; exit 1; }
  echo "ok    $1"
}
