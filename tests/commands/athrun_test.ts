import { transcript } from "../support/commands.ts";

const SETUP = "$ bin=lockers/editor/arch/amd64_deb120/bin; cp $(command -v bash) $bin/shell";

transcript(
  "athrun's program gets arguments, input, status and signals as if run directly",
  String.raw`${SETUP}
  $ program $bin/editor 'printf "<%s>" "$#" "$@"; echo; exit 7'; t athrun editor
  <0>
  [7]
  $ t athrun -- editor editor --help -h '' 'a  b' '*' -- '$(x)'; athrun editor editor "$(printf '\377')" | od -An -tx1
  <7><--help><-h><><a  b><*><--><$(x)>
  [7]
  3c 31 3e 3c ff 3e 0a
  $ printf 'one\ntwo\n' | athrun editor shell -c cat
  one
  two
  $ bash -c 'echo $$; exec athrun editor shell -c "echo \$\$"' | uniq | wc -l
  1
  $ (trap '' HUP; athrun editor shell -c 'kill -HUP $$; echo ignored; kill -TERM $$'; echo $?) 2>/dev/null
  ignored
  143
  $ echo 'echo sourced' > rc; program $bin/vars 'echo "$PATH $program $name $BASH_ENV"'; program=p name=n BASH_ENV=rc athrun editor vars
  BASE p n rc
  $ ln -s $(command -v athrun) bin/run; bin/run oldtool
  oldtool, built for amd64_deb110
`,
  ["bash"],
);

transcript(
  "athrun says why there is nothing to run",
  `${SETUP}
  $ mkdir $bin/sub; ln -s gone $bin/broken; t athrun editor; t athrun editor scrbie; t athrun foreign; t athrun games; t athrun; t athrun -x editor
  athrun: editor: no program called editor; it has scribe, shell
  [127]
  athrun: editor: no program called scrbie; did you mean scribe?
  [127]
  athrun: foreign: no program called foreign; it has none for amd64_deb120
  [127]
  athrun: games: unknown locker; see add --list, or put a directory of that name in LOCKER_PATH, add a filesystem line to attach.conf, or set up Hesiod
  [20]
  athrun: a locker is needed; see --help
  [1]
  athrun: unknown option -x; see --help
  [1]
  $ touch $bin/oldtool; t athrun editor oldtool
  athrun: /mit/editor/arch/amd64_deb120/bin/oldtool: you may not run this file
  [126]
  $ conf "filesystem set MUL docs editor oldtool" "filesystem part MUL editor retired"; athrun set oldtool; t athrun part scribe
  oldtool, built for amd64_deb110
  athrun: retired: This locker was retired; use editor
  [2]
`,
  ["bash"],
);

transcript(
  "attachandrun chooses argv[0], or only checks",
  `${SETUP}
  $ attachandrun editor shell 'my name' -c 'echo "$0"'; attachandrun editor shell -x --noprofile -c 'echo "$0"'
  my name
  -x
  $ touch $bin/notes; for program in shell none notes; do attachandrun --check editor $program; echo $?; done
  0
  1
  1
  $ attachandrun --check editor scribe scribe arg; code attachandrun --check retired x; t attachandrun editor shell
  1
  attachandrun: ARGV0 must follow the program; see --help
  [1]
`,
  ["bash"],
);

transcript(
  "athrun --with runs any command in the environment that add gives",
  String.raw`
  $ mkdir -p lockers/cc/9/bin; echo 'set CC %v' > lockers/cc/locker.conf; program lockers/cc/9/bin/ls 'echo mine'
  $ t athrun --with cc --with=editor sh -c 'echo $CC $LOCKERS_ADDED "$@"; ls; scribe; exit 7' - --with x
  9 cc/9:editor --with x
  mine
  scribe, built for amd64_deb120
  [7]
  $ athrun --with editor -- printenv PATH; athrun --with cc bash -c 'echo $0'; program here 'echo here $CC'; athrun --with cc ./here
  /mit/editor/arch/amd64_deb120/bin:BASE
  bash
  here 9
  $ touch lockers/cc/9/bin/notes; for name in here ./none cd notes ./lockers; do t athrun --with cc $name; done
  athrun: here: command not found
  [127]
  athrun: ./none: command not found
  [127]
  athrun: cd: command not found
  [127]
  athrun: ~/lockers/cc/9/bin/notes: you may not run this file
  [126]
  athrun: ./lockers: you may not run this file
  [126]
  $ run=$(command -v athrun); mkdir lockers/bare; echo 'set A 1' > lockers/bare/locker.conf; t env -u PATH $run --with bare here; env -u PATH $run --with bare printenv A
  athrun: here: command not found
  [127]
  1
  $ t athrun --with cc --with retired echo ran; code athrun --with cc/8 true; t athrun --with cc; code athrun --with; code athrun --with= true; code attachandrun --with cc a b c
  athrun: retired: This locker was retired; use editor
  [2]
  20
  athrun: a command is needed; see --help
  [1]
  1
  20
  1
`,
  ["bash"],
);
