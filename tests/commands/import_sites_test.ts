// The ways of other sites. What an import calls the same is held against module load by `alike`.
import { transcript } from "../support/commands.ts";
import { setupFor, TOOLS } from "../support/modules.ts";

const ALIKE = String.raw`
  $ telling() { grep -E '^(PATH|V_|LMOD_V_|MODULES_V_|_CE_M|[A-Z]+_FAMILY_)' | sort; }
  $ loaded() { bash -c '. $MODULESHOME/init/bash; module load $0; env' $1 2>/dev/null; }
  $ alike() { for name; do [ "$(add $name; env | telling)" = "$(loaded $name | telling)" ] || echo "not $name"; done; }
  $ notes() { add --import sw "$@" 2>&1 >/dev/null | grep -v ' of [0-9]*$'; }`;

function importsWith(tool: keyof typeof TOOLS, name: string, text: string) {
  const home = TOOLS[tool];
  transcript(`${tool}: ${name}`, setupFor(home) + ALIKE + text, [`${home}/init/bash`]);
}

for (const tool of ["Modules", "Lmod"] as const) {
  importsWith(
    tool,
    "a locker whose needs fail the check is written flat, and others may need it",
    `
    $ mf cc/7 'prepend-path PATH /cc/7' 'conflict cc icc'; mf icc/1 'setenv V_ICC 1'; mf top/1 'module load app/1' 'setenv V_TOP 1'
    $ mf app/1 'module load cc/7' 'setenv V_APP 1'
    $ mf over/1 'setenv V_SET mine' 'module load base/1'; mf base/1 'setenv V_SET base' 'conflict icc'; mf user/1 'module load over/1'
    $ import; body over/1 user/1; alike over user top; (add icc; code add over)
    7 same, 0 same but for order, 0 different, 0 not loading
    needs base/1
    needs over/1
    24
    $ mf odd/bin 'setenv V_ODD 1' 'conflict icc'; mf last/1 'setenv V_LAST 1' 'module load via/1'
    $ mf via/1 'module load odd/bin' 'setenv V_VIA 1' 'if {![llength [array names env V_LAST]]} {after 500}'  # its check is the slower
    $ import via last; body via/1 last/1; alike via last
    via/1: same; it is flat, and holds odd/bin
    2 same, 0 same but for order, 0 different, 0 not loading; 1 flat
    conflicts icc
    set V_ODD 1
    set V_VIA 1
    needs via/1
    set V_LAST 1
    `,
  );

  importsWith(
    tool,
    "the importer's own directories and defaults are not passed off as everyone's",
    `
    $ mf cache/1 'setenv V_CACHE $env(XDG_CACHE_HOME)/app' 'setenv V_RUN $env(XDG_RUNTIME_DIR)/s' 'setenv V_TOP $env(APPS)/a'
    $ export XDG_CACHE_HOME=~/.cache XDG_RUNTIME_DIR=/run/user/7 APPS=~/apps; import | head -1; body cache/1 | grep ^set
    cache/1: differs: V_CACHE comes from your own XDG_CACHE_HOME; V_RUN comes from your own XDG_RUNTIME_DIR
    set V_TOP ~/apps/a
    $ echo '#%Module' > ~/.modulerc; notes | grep modulerc
    add: the defaults in your own ~/.modulerc are imported for everyone
    `,
  );

  importsWith(
    tool,
    "a modulefile's variables count whatever they are called, and so do a family's",
    `
    $ mf lib/1 'setenv LMOD_V_DIR /lib' 'prepend-path MODULES_V_PATH /a' 'setenv _CE_M m' 'family cc' 'setenv V_SET 1'; import; alike lib
    1 same, 0 same but for order, 0 different, 0 not loading
    $ (add lib; echo $LMOD_V_DIR $MODULES_V_PATH $_CE_M $LMOD_FAMILY_CC); add --capture 'module load lib'
    /lib /a m lib
    set LMOD_V_DIR /lib
    prepend MODULES_V_PATH /a
    set V_SET 1
    $ bash -c '. $MODULESHOME/init/bash; module load lib; add --capture "export A=1"'
    add: warning: left out: what the modules that are loaded already did (lib/1); unload them first
    set A 1
    `,
  );

  importsWith(
    tool,
    "a value that comes from the working directory differs, and MODULEPATH may be relative",
    `
    $ mf here/1 'setenv V_HERE [pwd]/w'; mf there/1 'setenv V_THERE /w'; MODULEPATH=mf import
    here/1: differs: add gives another V_HERE
    1 same, 0 same but for order, 1 different, 0 not loading
    [2]
    `,
  );

  importsWith(
    tool,
    "the site's variables are taken as they stand, and the user's are not",
    `
    $ export ROOT=/opt APPS=/opt/apps ARCH=zen USER=alice LOGNAME=al HOSTNAME=n1 SCRATCH=/scratch/alice
    $ for v in 1 2; do mf app/$v 'prepend-path PATH $env(APPS)/$env(ARCH)/bin' 'setenv V_TOP $env(APPS)'; done
    $ for name in USER LOGNAME HOSTNAME SCRATCH PATH; do mf own/1$name "setenv V_OWN \\$env(APPS)/\\$env($name)" 'setenv V_OK 1'; done
    $ import | cut -c1-60; alike app; notes app
    own/1HOSTNAME: differs: V_OWN comes from your own HOSTNAME
    own/1LOGNAME: differs: V_OWN comes from your own LOGNAME
    own/1PATH: differs: V_OWN comes from your own PATH
    own/1SCRATCH: differs: V_OWN comes from your own SCRATCH
    own/1USER: differs: V_OWN comes from your own USER
    2 same, 0 same but for order, 5 different, 0 not loading
    [2]
    add: values that come from APPS are taken as they stand
    add: values that come from ARCH are taken as they stand
    $ add own/1USER; echo $V_OK $V_OWN
    add: own/1USER: warning: it differs from its modulefile: V_OWN comes from your own USER
    1
    `,
  );

  importsWith(
    tool,
    "what is not understood in full makes a module differ",
    `
    $ mf b/1; mf b/2 'module unload b'; mf range/1 'conflict b@:1'; mf drops/1 'module unload b'; mf tab/1 'complete bash foo {-F x}'
    $ import | sed 's/say \\([a-z]*\\).*/say \\1/'
    drops/1: differs: it unloads b
    range/1: differs: no line can say conflict
    tab/1: differs: no line can say complete
    2 same, 0 same but for order, 3 different, 0 not loading
    [2]
    `,
  );

  importsWith(
    tool,
    "a modulefile called default is a directory, and settings hide no module",
    `
    $ mf fit/default 'setenv V_FIT usual'; mf fit/2 'setenv V_FIT 2'; mf fit/.3 'setenv V_FIT 3'; mkdir -p sw/fit; ln -s ././2 sw/fit/default
    $ export MODULES_AVAIL_INDEPTH=0 MODULES_AVAIL_TERSE_OUTPUT=tag MODULES_COLOR=always MODULES_VERBOSITY=debug LMOD_COLORIZE=yes LMOD_TRACING=yes LMOD_REDIRECT=yes LMOD_QUIET=1
    $ import; import; alike fit fit/default fit/2 fit/.3; find sw -type l
    3 same, 0 same but for order, 0 different, 0 not loading
    3 same, 0 same but for order, 0 different, 0 not loading
    `,
  );

  importsWith(
    tool,
    "a hierarchy is reported once, and one branch does not replace another",
    `
    $ for c in a b; do mf $c/lib/1 "setenv V_BY $c"; mf core/$c/1 "prepend-path MODULEPATH /more/$c"; done; ln -s a mf/alias
    $ MODULEPATH=$PWD/mf/core:$PWD/mf/a:$PWD/mf/b notes
    add: a hierarchy is not imported (modules that change MODULEPATH: 2; modulefiles that an earlier directory of MODULEPATH hides: 1)
    $ MODULEPATH=$PWD/mf/b import; MODULEPATH=$PWD/mf/alias import; body lib/1
    lib/1: differs: ~/sw/lib/1/locker.conf is in the way, as it was imported from ~/mf/a/lib/1
    0 same, 0 same but for order, 1 different, 0 not loading
    [2]
    1 same, 0 same but for order, 0 different, 0 not loading
    set V_BY a
    `,
  );

  importsWith(
    tool,
    "imports take turns, write nothing through a link, and need no TMPDIR",
    `
    $ for n in 1 2 3 4 5 6; do mf p$n/1 'setenv V_P 1'; done; import > one & TMPDIR=/dev/shm import > two; wait; cat one two; ls -A sw | xargs
    6 same, 0 same but for order, 0 different, 0 not loading
    6 same, 0 same but for order, 0 different, 0 not loading
    p1 p2 p3 p4 p5 p6
    $ mkdir out; rm -r sw/p1 sw/p2/1; ln -s ../out sw/p1; ln -s ../../out sw/p2/1; import p1 p2; find out
    p1/1: differs: the link ~/sw/p1 is in the way
    p2/1: differs: the link ~/sw/p2/1 is in the way
    0 same, 0 same but for order, 2 different, 0 not loading
    [2]
    out
    `,
  );
}

importsWith(
  "Lmod",
  "a toolchain that swaps a hidden version, ranges and guarded loads come out flat",
  `
  $ for v in .1 1; do lines mf/core/$v.lua 'prepend_path("PATH", "/core/'$v'")'; done; lines mf/tools/1.lua 'load("core/1")' 'setenv("V_TOOLS", "1")'
  $ lines mf/chain/1.lua 'load("core/.1")' 'load("tools/1")'; lines mf/app/1.lua 'load("chain/1")' 'setenv("V_APP", "1")'
  $ lines mf/least/1.lua 'load(atleast("core", "1"))'; lines mf/pre/1.lua 'prereq(atleast("core", "1"))'; lines mf/any/1.lua 'load_any("nosuch", "core")'
  $ lines mf/guard/1.lua 'if mode() == "load" then load("tools") end'
  $ lines mf/first/1.lua 'prepend_path{"PATH", "/first", priority=100}'; lines mf/run/1.lua 'execute{cmd=":", modeA={"load"}}'
  $ lines mf/label/1.lua 'add_property("arch", "gpu")' 'whatis([[a (b)' 'c(d)' 'e]])' 'LmodMessage("hello")' 'prepend_path("PATH", "/label", ":")'
  $ import; alike chain app least any guard label; body app/1 least/1
  first/1: differs: no line can say prepend_path{"PATH","/first",priority="100"}
  guard/1: same; it is flat, and holds core/1, tools/1
  least/1: same; it is flat, and holds core/1
  pre/1: same; it is flat, and holds core/1
  run/1: differs: no line can say execute{cmd=":", modeA={"load"}}
  10 same, 0 same but for order, 2 different, 0 not loading; 3 flat
  [2]
  needs chain/1
  set V_APP 1
  prepend PATH /core/1
  $ lines mf/box/default.lua 'setenv("V_BOX", "1")'; ln -s default.lua mf/box/default; import box; alike box
  1 same, 0 same but for order, 0 different, 0 not loading
  $ mf site/1 'add-property lmod sticky' 'setenv V_SITE 1'; bash -c '. $MODULESHOME/init/bash; module load site; add --import sw site' 2>/dev/null; body site/1 | tail -1
  site/1: differs: no line can say add_property("lmod","sticky")
  0 same, 0 same but for order, 1 different, 0 not loading
  set V_SITE 1
`,
);

importsWith(
  "Modules",
  "variants, tags and guarded loads come out flat, and neighbours are reported",
  `
  $ mf lib/1 'variant --default 1 mpi 1 2' 'setenv V_MPI [getvariant mpi]'; mf cc/7 'prepend-path PATH /cc'; mf two/1 'module load lib mpi=2'
  $ mf tag/1 'module load --tag=keep-loaded cc'; mf guard/1 'if {[module-info mode load]} {module load cc/7}'; mf no/1 'conflict lib mpi=2 cc'
  $ for name in suite/mkl suite/tbb suite/default R/R2023 R/R2024; do mf $name; done; mf one/gnu 'conflict one'; mf one/intel
  $ import; alike two tag guard; body no/1 suite/mkl | grep -v '^warn.*conflict'
  guard/1: same; it is flat, and holds cc/7
  lib/1: differs: no line can say variant --default 1 mpi 1 2
  no/1: differs: no line can say conflict lib mpi=2 cc
  suite/mkl: differs: it loads beside suite/tbb, but here takes its place; rename them, as suite/mkl/1 and suite/tbb/1
  suite/tbb: differs: module load suite takes it, but add takes suite/default; it loads beside suite/mkl, but here takes its place; rename them, as suite/tbb/1 and suite/mkl/1
  9 same, 0 same but for order, 4 different, 0 not loading; 1 flat
  [2]
  conflicts cc
`,
);

// The wrapper stands in for a release before 4.6, which has no --all.
importsWith(
  "Modules",
  "a module that stays loaded stops the import, and an old tool's limit is told",
  `
  $ mf site/1 'setenv V_SITE 1'; mf site/.0; mf .modulerc 'module-tag super-sticky site/1'
  $ bash -c '. $MODULESHOME/init/bash; module load site/1; add --import sw; echo $?' 2>&1 | tail -2; ls -d sw 2>/dev/null
  add: module cannot unload site/1; import from a shell that has never loaded it
  2
  $ bash -c '. $MODULESHOME/init/bash; module() { [[ $* != *--all* ]] && _module_raw "$@"; }; export -f module; add --import sw' 2>&1 | grep -v ' of [0-9]*$'
  add: this module command cannot list hidden modules, so they are not imported
  1 same, 0 same but for order, 0 different, 0 not loading
`,
);

importsWith(
  "Modules",
  "of modules that load each other, one is flat",
  `
  $ mf yin/1 'setenv V_YIN 1' 'module load yang/1'; mf yang/1 'setenv V_YANG 1' 'module load yin/1'
  $ import; alike yin yang
  yin/1: same; it is flat, and holds yang/1
  2 same, 0 same but for order, 0 different, 0 not loading; 1 flat
  `,
);

importsWith(
  "Modules",
  "what follows a failure of module show, or a description of two words, is not lost",
  String.raw`
  $ mf cc/7 'setenv V_ROOT /cc'; mf rival/1 'setenv V_RIVAL 1'
  $ mf app/1 'module load cc/7' 'setenv V_CC $env(V_ROOT)/bin' 'conflict rival'
  $ mf two/1 'module-whatis "A tool, version" 1' 'conflict rival' 'setenv V_FLAGS "-a -b"'
  $ mf gone/1 'module load cc/7' 'setenv V_CC $env(V_ROOT)/bin' 'unsetenv V_OLD'
  $ mf shy/1 'setenv V_SHY 1' 'if {[module-info mode display]} {error no}' 'conflict rival'
  $ import; body app/1 two/1
  gone/1: differs: add gives another V_OLD
  shy/1: differs: module show shy/1 fails, so its conflicts may be missing
  4 same, 0 same but for order, 2 different, 0 not loading
  [2]
  needs cc/7
  conflicts rival
  set V_CC /cc/bin
  about A tool, version 1
  conflicts rival
  set V_FLAGS -a -b
  `,
);

importsWith(
  "Lmod",
  "what follows a pushenv that unsets, or a line that reads a need's variable, is not lost",
  String.raw`
  $ mf cc/7 'setenv V_ROOT /cc'; mf rival/1 'setenv V_RIVAL 1'; mkdir mf/push mf/app
  $ printf '%s\n' 'pushenv("V_OLD", false)' 'conflict("rival")' 'setenv("V_A", "a")' > mf/push/1.lua
  $ printf '%s\n' 'load("cc/7")' 'setenv("V_CC", os.getenv("V_ROOT") .. "/bin")' 'conflict("rival")' > mf/app/1.lua
  $ import; body app/1 push/1 | grep -v ^warn
  push/1: differs: add gives another V_OLD
  3 same, 0 same but for order, 1 different, 0 not loading
  [2]
  needs cc/7
  conflicts rival
  set V_CC /cc/bin
  conflicts rival
  set V_A a
  `,
);
