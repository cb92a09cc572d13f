import { transcript } from "../support/commands.ts";
import { setupFor, TOOLS } from "../support/modules.ts";

for (const [tool, home] of Object.entries(TOOLS)) {
  const imports = (name: string, text: string) =>
    transcript(`${tool}: ${name}`, setupFor(home) + text, [`${home}/init/bash`]);

  imports(
    "each locker gets its own edits, needs, conflicts and default",
    `
    $ for v in 9 12; do mf cc/gnu/$v 'conflict cc' "setenv CC gcc$v" "prepend-path PATH /gnu/$v"; done; mf cc/gnu/.version 'set ModulesVersion 9'
    $ mf base/1 'setenv BASE /b' 'prepend-path L /shared'; mf base/.0 'setenv BASE old'; mf lone 'module-whatis {Name: lone}' 'module-whatis {Description: On its # own}' 'setenv LONE 5%'
    $ mf mid/1 'prereq base' 'prepend-path L /mid'
    $ mf app/2/gnu 'conflict app lone' 'module load cc/gnu/12' 'prereq mid' 'if {[info exists env(BASE)]} {setenv UNDER $env(BASE)/u}' 'setenv CC gcc12' 'append-path L $env(HOME)/l' 'puts stderr "module load nothing"'
    $ import; body app/2/gnu lone base/.0
    7 same, 0 same but for order, 0 different, 0 not loading
    needs cc/gnu/12 mid
    conflicts lone
    set CC gcc12
    append L %h/l
    set UNDER /b/u
    about "On its # own"
    set LONE 5%%
    set BASE old
    $ pick cc/gnu; pick base; pick app/2; find sw -name '.*import*'
    cc/gnu/9
    base/1
    cc/gnu/12:base/1:mid/1:app/2/gnu
    `,
  );

  imports(
    "all that differs is reported, and spoils no other file",
    `
    $ conf 'timeout 6'; mf ok/1 'setenv OK 1'; mf hang/1 'after 600000'; mf bad/1 'error boom'; mf bad/2 'error boom'; mf half/1 'setenv H 1'; mf half/2 'error boom'
    $ mf alias/1 'set-alias ll ls'; mf user/1 'module load alias'; mf pre/1 'setenv LD_PRELOAD {}'; mf tree/1 'prepend-path MODULEPATH /more'; mf odd/bin 'setenv O 1'
    $ mf late/1 'prepend-path PATH /late' 'module load early'; mf early/1 'prepend-path PATH /early'; mf cond/1 'if {![info exists env(C)]} {setenv C 1}'
    $ mf gone/1 'unsetenv G' 'remove-path R /r'; mf either/1 'prereq ok early'; mf flags/1 'append-path -d " " FLAGS -g'; import | sed 's/load: .*boom.*/load: boom/'; ls sw | xargs; code add half; code add half/1
    alias/1: differs: ll is an alias
    bad/1: does not load: boom
    bad/2: does not load: boom
    cond/1: differs: the condition on which C is set; its line always sets it
    flags/1: differs: FLAGS is a list that is not joined with colons
    gone/1: differs: add gives another G, R
    half/2: does not load: boom
    hang/1: does not load: timed out after 6 s waiting for module show 'hang/1'
    late/1: same but for the order of PATH
    odd/bin: differs: no locker can have that name
    pre/1: differs: LD_PRELOAD may not be changed: a shell or the loader would run something by it
    tree/1: differs: it changes MODULEPATH
    user/1: differs: ll is an alias
    4 same, 1 same but for order, 8 different, 4 not loading
    [2]
    alias cond early either flags gone half late ok pre tree user
    20
    0
    `,
  );

  imports(
    "the beginning of a version, a symbol and a link mean what they did",
    `
    $ for name in py/3.1.1 py/3.1.5 py/3.2 gc/12.1 gc/12.2 b/1.2.1 sym/1 sym/2; do mf $name "setenv V $name"; done; mf b/1.2 'error boom'; ln -s 1 mf/sym/default
    $ mf py/.version 'set ModulesVersion 3.1.1'; mf gc/.modulerc 'module-version gc/12.1 12 old'; mf no/1 'conflict gc/old'
    $ import | sed 's/load: .*/load/'; by() { bash -c '. $MODULESHOME/init/bash; module load $0; echo $V' $1; }
    b/1.2: does not load
    9 same, 0 same but for order, 0 different, 1 not loading
    [2]
    $ for name in py py/3 py/3.1 gc/12 gc/old sym; do [ "$(add $name; echo $V)" = "$(by $name)" ] || echo "not $name"; done; by gc/12; code add b/1.2; (add gc/12.1; code add no)
    gc/12.1
    20
    24
    $ rm mf/gc/.modulerc; mf gc/12 'setenv V real'; import gc; body gc/12 gc/12.1
    3 same, 0 same but for order, 0 different, 0 not loading
    set V real
    set V gc/12.1
    `,
  );

  imports(
    "a second run replaces only what the first wrote",
    `
    $ for name in a/1 a/2 b/1 b/2 c/1 d/1; do mf $name 'setenv V old'; done; mkdir -p sw/.a.import/left-by-a-kill; : > sw/d; import
    d/1: differs: a file is in the way of ~/sw/d/default; a file is in the way of ~/sw/d/1/locker.conf
    5 same, 0 same but for order, 1 different, 0 not loading
    [2]
    $ rm sw/d; echo 'set MINE 1' >> sw/c/1/locker.conf; ln -sfn 1 sw/b/default; sed -i s/old/new/ mf/*/*; mf a/.version 'set ModulesVersion 1'; import a b c nosuch
    b/2: differs: ~/sw/b/default is in the way
    c/1: differs: ~/sw/c/1/locker.conf is in the way
    nosuch: does not load: module avail does not show it
    3 same, 0 same but for order, 2 different, 1 not loading
    [2]
    $ body a/2 c/1; pick a b; ls -A sw sw/a | xargs
    set V new
    set V old
    set MINE 1
    a/1:b/1
    sw: a b c sw/a: 1 2 default
    `,
  );
}

transcript(
  "Modules: a module that loads another version of itself takes in what that does",
  `${setupFor(TOOLS.Modules)}
  $ mf lib/1 'setenv L 1'; mf py/3 'prereq lib' 'setenv PY 3'; mf py/best 'module load py/3' 'setenv BEST 1'; import; body py/best
  3 same, 0 same but for order, 0 different, 0 not loading
  needs lib
  set BEST 1
  set PY 3
`,
  [`${TOOLS.Modules}/init/bash`],
);

transcript(
  "Lmod: Lua files, families and what the caller has loaded",
  `${setupFor(TOOLS.Lmod)}
  $ lines mf/gcc/1.lua 'family("cc")' 'setenv("CC", "gcc")' 'whatis("GNU")' 'help([[' 'load("nothing")' ']])'; lines mf/icc/1.lua 'family("cc")'; lines mf/icc/2.lua ''
  $ lines mf/app/1.lua 'depends_on("gcc")' 'try_load("nosuch")' 'set_shell_function("f", "true", "true")'; lines mf/.modulerc.lua 'module_alias("cc", "gcc/1")'
  $ bash -c '. $MODULESHOME/init/bash; module load gcc; unset MODULESHOME; add --import sw gcc' 2>/dev/null; import app icc cc; body gcc/1 icc/1 app/1
  1 same, 0 same but for order, 0 different, 0 not loading
  app/1: differs: f is a function
  cc: differs: it is an alias
  2 same, 0 same but for order, 2 different, 0 not loading
  [2]
  about GNU
  conflicts icc/1
  set CC gcc
  set LMOD_FAMILY_CC gcc
  set LMOD_FAMILY_CC_VERSION 1
  conflicts gcc
  set LMOD_FAMILY_CC icc
  set LMOD_FAMILY_CC_VERSION 1
  warn it differs from its modulefile: f is a function
  needs gcc
`,
  [`${TOOLS.Lmod}/init/bash`],
);

transcript(
  "an import that cannot begin says why, and our own module is not taken for the tool",
  `${setupFor(TOOLS.Modules)}
  $ MODULESHOME=/nowhere t add --import sw; t add --import sw; mf a/1; : > file; t add --import file/sw; ls -d sw 2>/dev/null
  add: there is no module command; export the function, or set MODULESHOME to where Modules or Lmod is installed
  [2]
  add: module avail shows nothing; MODULEPATH is ~/mf
  [2]
  add: ~/file/sw: cannot be written: Not a directory
  [2]
  $ t add --import ''; mf mask/1 'puts stdout {umask 077;}' 'conflict a@:1'; bash -c 'module() { add --module "$@"; }; export -f module; add --import sw' 2>/dev/null
  add: the directory to import into is an empty word
  [1]
  mask/1: differs: umask is a setting of the shell; no line can say conflict a@:1
  1 same, 0 same but for order, 1 different, 0 not loading
`,
  [`${TOOLS.Modules}/init/bash`],
);
