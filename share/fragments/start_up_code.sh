# shellcheck shell=sh disable=SC2154 # setup sets top, bin, with_module, off_path and the file names.
# For setup: the code that shells read as they start. Each has a definition, and a part for logins,
# which runs once the profile has reset PATH. It refreshes only lockers that the shell inherited.
# No path here holds a character that means something between single quotes.

definition() { "$bin/add" --static --init "$1" || fail "$bin/add does not start"; }

# if_set VALUE LINE ...
if_set() { [ -z "$1" ] || { shift; printf '%s\n' "$@"; }; }

RESTORE_FAILED='lockers: this login was restoring inherited lockers; add --purge drops them'
MODULE='module() { add --module "$@"; }'

# bourne_code prints what follows the definition of add in sh and zsh.
bourne_code() {
  if_set "$with_module" 'unalias module 2>/dev/null || :' "eval '$MODULE'" \
    "[ -n \"\${BASH_ENV+set}\" ] || export BASH_ENV=$SCRIPTS"
  if_set "$off_path" "case :\$PATH: in *:'$bin':*) ;; *) PATH=\${PATH:+\$PATH:}'$bin' ;; esac"
  # shellcheck disable=SC2016 # For that shell to expand.
  echo 'lockers_inherited=${LOCKERS_ADDED-}'
}

origin() { echo "# $top/share/lockers/setup writes these lines, and its --remove takes them out."; }

# zsh reads this too, from Red Hat's zshrc and in jobs.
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

# A script gets add as it would inherit it, without lockers_pid, so that eval "$(add -b NAME)" still
# prints code. The redirection keeps these lines out of the trace of bash -x.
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

# compinit stops at a directory of fpath that others than root may change, as staff often may an
# installation. So fpath gets a directory in /etc, and the file there calls the installed one.
zsh_completion_code() {
  echo '#compdef add athdir athrun attach attachandrun detach fsid machtype nfsid zinit'
  origin
  echo "source '$top/share/zsh/site-functions/_'\$service"
}

# Red Hat's bashrc, kshrc and zshrc also read profile.d, outside a login. Its bashrc sets BASHRCSOURCED.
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

# In csh and fish, exit would only end the file. csh has a prompt even if its input is a pipe.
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
  # The last directory has what fish generates from the manuals, which must not hide our files.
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
