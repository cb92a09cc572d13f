# shellcheck shell=sh
# Begins each file that add --save writes for a Bourne shell.

# Whether add would find the variable $1 set. zsh always has a MANPATH, if only an empty one of its own.
lockers_has() {
  case ${ZSH_VERSION-} in
    '') eval "[ -n \"\${$1+set}\" ]" ;;
    *) eval "[[ -n \${$1-} || \${(t)$1-} == *export* ]]" ;;
  esac
}

# Whether the home can stand as it is in a list, and in the record of what is added.
lockers_has_plain_home() {
  case ${HOME-} in *[:,%]* | [!/]* | '') return 1 ;; esac
}

# Leaves in lockers_new the list $1 with $2 in front, and with what it lacks of $3 behind. In the
# arguments, a colon ends each element.
lockers_list() {
  lockers_rest=$1 lockers_new=$2 lockers_back=:$3
  while [ -n "$lockers_rest" ]; do
    lockers_one=${lockers_rest%%:*} lockers_rest=${lockers_rest#*:}
    # What goes in front leaves its old place.
    case :$2 in *:"$lockers_one":*) continue ;; esac
    # What would go behind stays where it is.
    case $lockers_back in *:"$lockers_one":*)
      lockers_back=${lockers_back%%:"$lockers_one":*}:${lockers_back#*:"$lockers_one":} ;;
    esac
    lockers_new=$lockers_new${lockers_one}:
  done
  lockers_new=$lockers_new${lockers_back#:}
}
