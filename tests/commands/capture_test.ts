import { assertEquals, assertRejects } from "@std/assert";
import { runInBash } from "../../lib/import/bash.ts";
import { openBox, transcript } from "../support/commands.ts";
import { testWith } from "../support/needs.ts";

const SETUP = `
  $ export HOME=$PWD/me USER=alice; mkdir -p me
  $ lines() { file=$1; shift; mkdir -p "$(dirname "$file")"; printf '%s\\n' "$@" > "$file"; }`;

function captures(name: string, text: string, needs: string[] = []): void {
  transcript(`--capture ${name}`, SETUP + text, ["bash", ...needs]);
}

captures(
  "leaves out bookkeeping, and names what it cannot express",
  `
  $ export GONE=1 LIST=a:b; add --capture 'echo noise; export A="x # y" B=50% LIST=z:$LIST:c LOADEDMODULES=x PS1=x; unset GONE; f() { :; }; alias l=ls; cd /'
  noise
  add: warning: left out: l is an alias
  add: warning: left out: f is a function
  add: warning: left out: GONE was unset
  add: warning: left out: PS1 may not be changed: a shell or the loader would run something by it
  set A "x # y"
  set B 50%%
  prepend LIST z
  append LIST c
  $ t add --capture false; t add --capture 'exit 3'
  add: the command failed with status 1; to go on all the same, end it with "|| true"
  [2]
  add: the command ended the shell with status 3, so what it did is lost
  [2]
  $ program env.sh 'export A=1'; add --capture ./env.sh
  add: warning: the command changed no variable; to source a script, put a dot and a space before it
  $ add --capture 'IFS=:; set -aeu; PATH=/x:$PATH; declare -x A=1 B= C="a
  > b"'
  add: warning: left out: C has a value that no line can hold
  set A 1
  set B ""
  prepend PATH /x
`,
);

captures(
  "finds the kind of each edit, whatever the variable is called or holds",
  `
  $ lines v.sh 'export A=/a\${A:+:$A} B=\${B:+$B:}/b C_PATH=/c:/d CC=gcc' 'PATH=$PATH:/x:/usr/bin' \\
  >   'case :$D: in *:/d:*) ;; *) export D=/d:$D; esac' 'echo "$E" | grep -q /e || export E=/e:$E'
  $ add --capture '. ./v.sh' | tee first
  prepend A /a
  append B /b
  set CC gcc
  set C_PATH /c:/d
  prepend D /d
  prepend E /e
  append PATH /x
  append PATH /usr/bin
  $ A=/mine:/a B=/b CC=gcc C_PATH=/c:/d D=/mine:/d E=/mine add --capture '. ./v.sh' | diff first -
  $ MANPATH=/mine add --capture 'export MANPATH=/m:/n INFOPATH=/i'
  add: warning: left out: /mine was taken out of MANPATH
  set INFOPATH /i
  prepend MANPATH /n
  prepend MANPATH /m
`,
);

captures(
  "puts nothing of the caller's in a line",
  `
  $ lines v.sh 'export CFLAGS="$CFLAGS -I/v" LUA_PATH="/v/?.lua;$LUA_PATH" COPY=$MINE SCRATCH=/scratch/$USER' \\
  >   'export OLD_PATH=$PATH PATH=$TOP/bin:/v/bin:$PATH SAME=/top/alice'
  $ CFLAGS=-O2 MINE=secret TOP=/top add --capture '. ./v.sh'
  add: warning: left out: CFLAGS is a list that is not joined with colons
  add: warning: left out: COPY comes from your own MINE
  add: warning: left out: LUA_PATH is a list that is not joined with colons
  add: warning: left out: OLD_PATH comes from your own PATH
  add: warning: left out: /top/bin in PATH comes from your own TOP
  add: warning: left out: SCRATCH comes from your own USER
  prepend PATH /v/bin
  set SAME /top/alice
`,
);

captures(
  "writes %h for what came from the home, and for nothing else",
  `
  $ lines me/v/env.sh 'export TOP=$(cd "$(dirname "$BASH_SOURCE")" && pwd)' "export LITERAL=$HOME/v" \\
  >   'export PATH=~/bin:$PATH BOTH="$HOME/a $LITERAL" WORK=\${WORK:-$HOME/w}' 'export LOG=$WORK/log'
  $ add --capture '. ~/v/env.sh'
  add: warning: left out: the condition on which WORK is set; its line always sets it
  set BOTH %h/a ~/me/v
  set LITERAL ~/me/v
  set LOG %h/w/log
  prepend PATH %h/bin
  set TOP %h/v
  set WORK %h/w
`,
);

captures(
  "copes with defaults, and with scripts that run only once",
  `
  $ lines v/more.sh 'export LIBS=$TOP/lib:$LIBS'; lines v.sh "export TOP=\\\${TOP:-$PWD/v}" '. "$TOP/more.sh"'
  $ add --capture '. ./v.sh'; TOP=$PWD/v add --capture '. ./v.sh'
  add: warning: left out: the condition on which TOP is set; its line always sets it
  prepend LIBS ~/v/lib
  set TOP ~/v
  add: warning: left out: ~/v/lib in LIBS comes from your own TOP
  add: warning: left out: TOP kept your own value; unset it to capture its default
  $ add --capture 'export XDG_DATA_DIRS=/v:\${XDG_DATA_DIRS:-/usr/local/share/:/usr/share/} XDG_CONFIG_DIRS=\${XDG_CONFIG_DIRS:-/etc/xdg}:/v'
  append XDG_CONFIG_DIRS /v
  prepend XDG_DATA_DIRS /v
  $ lines once.sh '[ -z "$DONE" ] || return 3' 'export DONE=1 LIBS=/v:$LIBS'; add --capture '. ./once.sh'
  set DONE 1
  prepend LIBS /v
  $ add --capture '[ -z "$V" ] || exit; export V=/v PATH=/v:$PATH'
  add: warning: left out: the condition on which V is set; its line always sets it
  prepend PATH /v
  set V /v
  $ add --capture 'echo >> runs; n=$(grep -c "" runs); export N=n$n PATH=/$n:$PATH'; grep -c '' runs
  set N n1
  prepend PATH /1
  2
`,
);

captures(
  "sees exported functions, and waits for nothing that is left running",
  `
  $ lines job 'pkg() { export PKG="$1' '"; PKG=\${PKG%?}; }; export -f pkg' 'add --capture "pkg a"' \\
  >   'eval "$(add --init bash)"' 'add --capture="pkg b"'; bash job
  set PKG a
  set PKG b
  $ mkdir a=b; cp "$(command -v add)" a=b; PATH=$PWD/a=b:$PATH bash job
  set PKG a
  set PKG b
  $ add --capture '(until [ -e stop ]; do sleep 0.1; done; echo >> ended) & export A=1' 2>&1 | cat; touch stop
  set A 1
  $ for _ in $(seq 100); do [ "$(grep -sc '' ended)" = 2 ] || sleep 0.1; done
  $ echo yes | add --capture 'read -r answer; printf thanks; export A=$answer'
  thanksset A yes
`,
);

captures(
  "does not take the end of a hash for the end of its own report",
  `
  $ add --capture 'for n in $(seq 300); do export H$n=abe123456; done' | grep -c '^set H'
  300
`,
);

for (const home of ["/usr/share/modules", "/usr/share/lmod/lmod"]) {
  captures(
    `gets module from ${home}`,
    `
    $ lines mf/v/1 '#%Module' 'append-path LIBS /v/lib' 'prepend-path PATH /usr/bin' 'setenv CC gcc' \\
    >   'prepend-path PERL5LIB $env(HOME)/perl' 'setenv V_PATH /v' 'setenv SCRATCH /s/$env(USER)' 'set-alias ll ls'
    $ lines job 'module load v/1'; CC=gcc MODULESHOME=${home} MODULEPATH=$PWD/mf add --capture '. ./job'
    add: warning: left out: ll is an alias
    add: warning: left out: SCRATCH comes from your own USER
    set CC gcc
    append LIBS /v/lib
    prepend PATH /usr/bin
    prepend PERL5LIB %h/perl
    set V_PATH /v
  `,
    [`${home}/init/bash`],
  );
}

testWith(["bash"], "a time limit ends the command and its children", async () => {
  await using box = await openBox();
  const options = { environment: box.env, quiet: true, seconds: 2 };
  const command = `sleep 600 & echo $! > ${box.directory}/pid; wait`;
  await assertRejects(() => runInBash(command, options), Error, "timed out");
  const alive = 'ps -o stat= -p "$(cat pid)" | grep -qv Z';
  const wait = `for _ in 1 2 3 4 5; do ! { ${alive}; } || sleep 1; done`;
  assertEquals(await box.sh(`${wait}; ${alive} || echo gone`), "gone\n");
});
