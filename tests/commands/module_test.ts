import { SOFTWARE_SETUP, transcript } from "../support/commands.ts";

transcript(
  "add --module takes the words of a job script",
  `${SOFTWARE_SETUP}
  $ bins gcc/9 gcc/12 clang/1 mpi/open/4; lines clang/locker.conf 'conflicts gcc'; module() { add --module "$@"; }
  $ module --force purge; module -q load gcc/9 mpi/open; t module unload nosuch gcc/12; module list
  gcc/9
  mpi/open/4
  $ code module swap gcc clang/7; code module switch clang; module list | xargs; module swap gcc clang; module rm mpi; module add gcc 2>/dev/null; module list
  20
  24
  gcc/9 mpi/open/4
  clang/1
  $ for word in avail search spider; do module $word gcc/1 2>&1 | awk 'NR > 2 { print $1 }'; done | xargs; module display mpi/open 2>&1 | grep ^LOCKERS
  gcc gcc gcc
  LOCKERS_ADDED would be clang/1:mpi/open/4
  $ bins mpi/intel/1; (module load mpi/open; module switch mpi/intel; module list)
  clang/1
  mpi/intel/1
  $ t module use /x; t module load; t module load -x a; t module swap a b c
  add: --module takes one of load, add, unload, rm, switch, swap, refresh, reload, purge, list, is-loaded, is-avail, avail, search, spider, show, display, not use; see --help
  [1]
  add: --module load needs a name; see --help
  [1]
  add: --module load does not take -x; see --help
  [1]
  add: --module swap does not take c; see --help
  [1]
  $ bash -c 'eval "$(command add --init bash)"; module() { add --module "$@"; }; export -f module; bash -ec "module purge; module load gcc; module list; module load nosuch 2>/dev/null; echo no"; echo $?'
  gcc/12
  20
`,
  ["bash"],
);

transcript(
  "a job script can ask, write NAME@VERSION, and count on what it loads coming first",
  `${SOFTWARE_SETUP}
  $ bins fit/1 fit/2 py@3/3.1 mine h5/1/a h5/1/b; program mine/bin/uname 'echo mine'; module() { add --module "$@"; }
  $ for words in 'is-avail fit@1' 'is-avail h5' 'is-avail fit/3' 'is-avail nosuch' 'is-avail nosuch fit' is-loaded; do t module $words | xargs echo "$words:"; done
  is-avail fit@1:
  is-avail h5:
  is-avail fit/3: [1]
  is-avail nosuch: [1]
  is-avail nosuch fit:
  is-loaded: [1]
  $ module load fit@1 py@3 mine; uname; t module is-loaded fit/1; t module is-loaded fit@2; module unload fit@1 py@3@3.1; module list
  mine
  [1]
  mine
  $ module -t avail fit; module avail --terse h5/1/b; module -t avail mine; module purge; athrun --with mine uname
  fit/1
  fit/2
  h5/1/b
  mine
  mine
`,
);
