# shellcheck shell=sh
# The helper functions at the top of each file that add --save writes for a Bourne shell.

# Whether add would see the variable $1 as set. zsh always defines MANPATH, so in zsh an empty
# variable counts only if it is exported.
lockers_has() {
  case ${ZSH_VERSION-} in
    '') eval "[ -n \"\${$1+set}\" ]" ;;
    *) eval "[[ -n \${$1-} || \${(t)$1-} == *export* ]]" ;;
  esac
}

# Whether HOME is absolute, and needs no escaping in a list or in the record of added lockers.
lockers_has_plain_home() {
  case ${HOME-} in *[:,%]* | [!/]* | '') return 1 ;; esac
}

# lockers_list LIST FRONT BACK sets lockers_new to LIST with FRONT prepended and BACK appended.
# A colon follows every element. For example, lockers_list a:b:c: c: a:d: gives c:a:b:d:
lockers_list() {
  lockers_rest=$1 lockers_new=$2 lockers_back=:$3
  while [ -n "$lockers_rest" ]; do
    lockers_one=${lockers_rest%%:*} lockers_rest=${lockers_rest#*:}
    # An element of FRONT is removed from its old position.
    case :$2 in *:"$lockers_one":*) continue ;; esac
    # An element of BACK that is already in the list stays where it is.
    case $lockers_back in *:"$lockers_one":*)
      lockers_back=${lockers_back%%:"$lockers_one":*}:${lockers_back#*:"$lockers_one":} ;;
    esac
    lockers_new=$lockers_new${lockers_one}:
  done
  lockers_new=$lockers_new${lockers_back#:}
}
