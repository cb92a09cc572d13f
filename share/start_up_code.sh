# shellcheck shell=sh disable=SC2154 # setup sets top, bin, with_module and off_path.
# For setup: the code that shells read as they start. Each has a definition, and a part for logins,
# which runs once the profile has reset PATH. It refreshes only lockers that the shell inherited.
# No path here holds a character that means something between single quotes.

definition() { "$bin/add" --static --init "$1" || fail "$bin/add does not start"; }

# if_set VALUE LINE ...
if_set() { [ -z "$1" ] || { shift; printf '%s\n' "$@"; }; }

bourne_code() {
  echo "# $top/share/lockers/setup writes these lines, and its --remove takes them out."
  definition "$1"
  if_set "$with_module" 'unalias module 2>/dev/null || :' "eval 'module() { add --module \"\$@\"; }'"
  if_set "$off_path" "case :\$PATH: in *:'$bin':*) ;; *) PATH=\${PATH:+\$PATH:}'$bin' ;; esac"
  # shellcheck disable=SC2016 # For that shell to expand.
  echo 'lockers_inherited=${LOCKERS_ADDED-}'
}

sh_code() {
  bourne_code sh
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

zsh_code() {
  bourne_code zsh
  cat <<END
lockers_one='$top/share/zsh/site-functions'
(( \${fpath[(Ie)\$lockers_one]} )) || fpath+=("\$lockers_one")
END
}

# Red Hat's /etc/bashrc also reads profile.d outside a login, and then sets BASHRCSOURCED.
bourne_login_code() {
  cat <<'END'
if [ -n "${lockers_inherited-}" ] && { [ -z "${BASHRCSOURCED-}" ] || shopt -q login_shell; }; then
  add --refresh || { lockers_one=$?; [ "${-#*i}" != "$-" ] || exit $lockers_one; }
fi
END
}

csh_code() {
  definition csh
  if_set "$with_module" 'alias module add --module'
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
  cat <<'END'
if ($?lockers_inherited) then
  if ($lockers_inherited) then
    add --refresh
    set lockers_one = $status
    if ($lockers_one) then
      if (! $?prompt || ! { /bin/sh -c 'test -t 0' }) exec /bin/sh -c "exit $lockers_one"
    endif
  endif
endif
END
}

fish_code() {
  definition fish
  # shellcheck disable=SC2016
  if_set "$with_module" 'function module; add --module $argv; end'
  if_set "$off_path" "contains -- '$bin' \$PATH; or set -gxa PATH '$bin'"
  cat <<END
set -a fish_complete_path '$top/share/fish/vendor_completions.d'
set -g lockers_inherited "\$LOCKERS_ADDED"
END
}

fish_login_code() {
  cat <<'END'
if status is-login; and test -n "$lockers_inherited"
  add --refresh
  set -l lockers_one $status
  test $lockers_one = 0; or status is-interactive; or exec /bin/sh -c "exit $lockers_one"
end
END
}
