# shellcheck shell=sh disable=SC2154 # setup sets top, bin, with_module, off_path and file names.
# Generates the code that setup puts in the shells' start-up files. Each shell gets two parts:
# - SHELL_code defines add, and sets lockers_inherited if the shell started with lockers added.
# - SHELL_login_code runs after the profile has reset PATH, and refreshes those inherited lockers.
# setup has rejected any path with a character that is special between single quotes.

definition() { "$bin/add" --static --init "$1" || fail "$bin/add does not start"; }

# if_set VALUE LINE ... prints the lines unless VALUE is empty.
if_set() { [ -z "$1" ] || { shift; printf '%s\n' "$@"; }; }

RESTORE_FAILED='lockers: this login was restoring inherited lockers; add --purge drops them'
MODULE='module() { add --module "$@"; }'

# bourne_code prints what follows the definition of add in sh and zsh.
bourne_code() {
  if_set "$with_module" 'unalias module 2>/dev/null || :' "eval '$MODULE'" \
    "[ -n \"\${BASH_ENV+set}\" ] || export BASH_ENV=$SCRIPTS"
  if_set "$off_path" "case :\$PATH: in *:'$bin':*) ;; *) PATH=\${PATH:+\$PATH:}'$bin' ;; esac"
  # shellcheck disable=SC2016 # The shell that reads the start-up file expands this.
  echo 'lockers_inherited=${LOCKERS_ADDED-}'
}

origin() { echo "# $top/share/lockers/setup writes these lines, and its --remove takes them out."; }

# This code must work in zsh too, which reads it through Red Hat's zshrc and in job scripts.
sh_code() {
  origin
  # shellcheck disable=SC2016
  echo 'if [ -n "${ZSH_VERSION-}" ]; then'
  definition zsh
  echo 'else'
  definition sh
  echo 'fi'
  bourne_code
  # shellcheck disable=SC2016
  if_set "$with_module" '[ -z "${BASH_VERSION-}" ] || export -f module'
  cat <<END
if [ -n "\${BASH_VERSION-}" ] && [ "\${-#*i}" != "\$-" ] && ! shopt -qo posix; then
  for lockers_one in add athdir athrun attach detach; do
    lockers_one='$top/share/bash-completion/completions/'\$lockers_one
    [ ! -r "\$lockers_one" ] || . "\$lockers_one"
  done
fi
END
}

# Prints the file that BASH_ENV names. It leaves lockers_pid unset, so that add acts as an inherited
# function, and eval "$(add -b NAME)" still works. The redirection hides these lines from bash -x.
bash_script_code() {
  add=$(definition bash) || exit
  echo '{ if ! declare -F add > /dev/null; then'
  printf '%s\n' "$add" | grep -v '^lockers_pid='
  echo 'fi'
  echo "declare -F module > /dev/null || { $MODULE; export -f module; }"
  echo '} 2> /dev/null'
}

zsh_code() {
  origin
  definition zsh
  bourne_code
  echo "(( \${fpath[(Ie)${ZSH_COMPLETION%/*}]} )) || fpath+=(${ZSH_COMPLETION%/*})"
}

# compinit prompts about any fpath directory that users other than root can write to, as is common
# for an installation. So fpath gets a directory in /etc, whose file sources the installed one.
zsh_completion_code() {
  echo '#compdef add athdir athrun attach attachandrun detach fsid machtype nfsid zinit'
  origin
  echo "source '$top/share/zsh/site-functions/_'\$service"
}

# Red Hat's bashrc, kshrc and zshrc also read profile.d in shells that are not logins, so this code
# tests for a login. BASHRCSOURCED shows that Red Hat's bashrc has been read.
bourne_login_code() {
  cat <<END
if [ -n "\${lockers_inherited-}" ] &&
  { [ -z "\${BASHRCSOURCED-}" ] || shopt -q login_shell; } &&
  { [ -z "\${ZSH_VERSION-}\${KSH_VERSION-}" ] || [ "\${-#*i}" = "\$-" ] || [[ -o login ]]; }
then
  add --refresh || {
    lockers_one=\$?
    echo '$RESTORE_FAILED' >&2
    [ "\${-#*i}" != "\$-" ] || exit \$lockers_one
  }
fi
END
}

csh_code() {
  definition csh
  if_set "$with_module" 'alias module add --module' "if (! \$?BASH_ENV) setenv BASH_ENV $SCRIPTS"
  if_set "$off_path" "if (\" \$path \" !~ *' $bin '*) set path = (\$path:q '$bin')"
  cat <<END
set lockers_inherited = \$?LOCKERS_ADDED
if (\$?tcsh && \$?prompt) then
  if (-r '$top/share/lockers/complete.tcsh') source '$top/share/lockers/complete.tcsh'
endif
END
}

# csh and fish use exec to end the shell, because exit would only leave the start-up file.
# csh sets $prompt even if its input is a pipe, so this also tests for a terminal.
csh_login_code() {
  cat <<END
if (\$?lockers_inherited) then
  if (\$lockers_inherited) then
    add --refresh
    set lockers_one = \$status
    if (\$lockers_one) then
      /bin/sh -c 'echo "$RESTORE_FAILED" >&2'
      if (! \$?prompt || ! { /bin/sh -c 'test -t 0' }) exec /bin/sh -c "exit \$lockers_one"
    endif
  endif
endif
END
}

fish_code() {
  definition fish
  # shellcheck disable=SC2016
  if_set "$with_module" 'function module; add --module $argv; end' \
    "set -q BASH_ENV; or set -gx BASH_ENV $SCRIPTS"
  if_set "$off_path" "contains -- '$bin' \$PATH; or set -gxa PATH '$bin'"
  # Our completions go before the last directory, which has those that fish generates from manuals.
  cat <<END
set fish_complete_path \$fish_complete_path[1..-2] '$top/share/fish/vendor_completions.d' \$fish_complete_path[-1]
set -g lockers_inherited "\$LOCKERS_ADDED"
END
}

fish_login_code() {
  cat <<END
if status is-login; and test -n "\$lockers_inherited"; and not add --refresh
  set -l lockers_one \$pipestatus[1]
  echo '$RESTORE_FAILED' >&2
  status is-interactive; or exec /bin/sh -c "exit \$lockers_one"
end
END
}
