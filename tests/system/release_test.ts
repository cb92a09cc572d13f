import { formatCommand } from "../../lib/shell/quoting.ts";
import { MACHINE } from "../support/machine.ts";
import { releaseTranscript } from "../support/release.ts";
import { SHELLS } from "../support/shells.ts";

// What each release left in environments, files and attachtabs, in the hands of today's commands.

const SOFTWARE = `$ tool() { mkdir -p "\${1%/*}"; program "$1" "echo $2"; }
  $ for v in 1 2; do tool /srv/sw/lib/$v/bin/lib lib$v; mkdir /srv/sw/lib/$v/{lib,include}; done
  $ tool /srv/sw/app/1/bin/app app1; tool /srv/sw/app/2/bin/app app2; tool /srv/sw/flat/bin/flat flat
  $ printf '%s\\n' 'needs lib' "set APP it's %v" 'set WORK %h/w' 'append LIST %p/x' > /srv/sw/app/locker.conf
  $ conf 'filesystem both MUL flat editor'; export LOCKER_PATH=/srv/sw:/srv/lockers`;

/** Root's shell, with the release's function and a note of its variables. */
const SESSION = `$ eval "$(command add --init bash)"; export APP=mine LIST=/mine
  $ variables() { env -0 | grep -zv -e ^_= -e ^BASH_FUNC_ | sort -z | tr '\\0' '\\n'; }; variables > /run/before
  $ is_as_before() { variables | diff /run/before - && echo 'as before'; }`;

releaseTranscript(
  "what the release added is removed, switched, purged and saved",
  [],
  `
  ${SOFTWARE}
  ${SESSION}
  $ add -l lib/1; add app/1 both; echo $LOCKERS_ADDED; upgrade
  lib/1:app/1:flat:editor:both
  $ (add -r app; echo $LOCKERS_ADDED $APP $LIST "[$WORK]" $CPATH; add -r lib both; is_as_before)
  lib/1:flat:editor:both mine /mine [] /srv/sw/lib/1/include
  as before
  $ (add app/2; echo $(app) $(lib) $APP $LIST; add lib/2; echo $(lib) "[$CPATH]"; add --purge; is_as_before)
  add: app/2: takes the place of app/1
  app2 lib1 it's 2 /mine:/srv/sw/app/2/x
  add: lib/2: takes the place of lib/1
  add: lib/2: warning: app/2 needs lib, and had lib/1
  lib2 []
  as before
  $ add --save /run/saved; add --purge; is_as_before
  as before
  $ show() { echo $(app) $(lib) $(flat) $APP $WORK $CPATH $LOCKERS_ADDED; }
  $ (. /run/saved; show; add --purge; is_as_before); (add docs; . /run/saved; show; add --purge; is_as_before)
  app1 lib1 flat it's 1 /home/admin/w /srv/sw/lib/1/include lib/1:app/1:flat:editor:both
  as before
  app1 lib1 flat it's 1 /home/admin/w /srv/sw/lib/1/include docs:lib/1:app/1:flat:editor:both
  as before
  $ downgrade; add app; upgrade; add -r app; is_as_before
  as before
`,
);

releaseTranscript(
  "a record of several pieces that the release wrote is whole",
  [],
  `
  ${SOFTWARE}
  $ for n in {1..150}; do echo "set VARIABLE_$n the value of number $n in %p"; done > /srv/sw/lib/locker.conf
  ${SESSION}
  $ add app flat; echo \${!LOCKERS_RECORD_*}; upgrade
  LOCKERS_RECORD_1 LOCKERS_RECORD_2 LOCKERS_RECORD_3 LOCKERS_RECORD_4
  $ (add -r app; echo $LOCKERS_ADDED \${!LOCKERS_RECORD_*} \${!VARIABLE_*})
  flat LOCKERS_RECORD_1
  $ (add lib/1 2> /dev/null; echo $VARIABLE_150; add --purge; is_as_before)
  the value of number 150 in /srv/sw/lib/1
  as before
  $ add --save /run/saved; add --purge; is_as_before; . /run/saved; echo $VARIABLE_150
  as before
  the value of number 150 in /srv/sw/lib/2
`,
);

for (const shell of SHELLS) {
  const { name, command, init, status } = shell;
  const source = name.endsWith("csh") || name === "fish" ? "source" : ".";
  const failure = formatCommand(status("add app/9").split("\n"));
  // Each argument of `play` is a line for alice's shell.
  const setup = `${SOFTWARE}
  $ play() { printf '%s\\n' "$@" | as alice ${command.join(" ")}; }; cd /home/alice
  $ read -r init <<'END'
  > ${init}
  > END
  $ program /opt/bin/show 'echo $(app) $(lib) $APP $WORK $CPATH $LOCKERS_ADDED'
  $ program /opt/bin/left 'env | grep -E "^(LOCKERS_|APP|WORK|CPATH)|^PATH=.*(/srv|/mit)" || echo nothing left'`;

  releaseTranscript(
    `${name}: the release's function works with today's program`,
    command.slice(0, 1),
    `
    ${setup}
    $ as alice add --init ${name} > init; upgrade
    $ play '${source} ./init' 'add -l lib/1' 'add app editor' show scribe 'add app/1' ${failure} 'add --purge' left
    app2 lib1 it's 2 /home/alice/w /srv/sw/lib/1/include lib/1:app/2:editor
    scribe, built for amd64_deb120
    add: app/1: takes the place of app/2
    add: app: there is no version 9; it has 1, 2
    20
    nothing left
  `,
  );

  if (!["bash", "tcsh", "fish"].includes(name)) continue;
  releaseTranscript(
    `${name}: the release's saved file works by both routes`,
    command.slice(0, 1),
    `
    ${setup}
    $ play "$init" 'add -l lib/1' 'add app/1 both' 'add --save saved'; upgrade
    $ ATTACH_CONF=/nonexistent play '${source} ./saved' '${source} ./saved' show flat scribe
    app1 lib1 it's 1 /home/alice/w /srv/sw/lib/1/include lib/1:app/1:flat:editor:both
    flat
    scribe, built for amd64_deb120
    $ play '${source} ./saved' 'add -r app both' 'printenv LOCKERS_ADDED' 'add --purge' left
    lib/1
    nothing left
    $ play "$init" 'add docs' '${source} ./saved' show 'add --purge' left
    app1 lib1 it's 1 /home/alice/w /srv/sw/lib/1/include docs:lib/1:app/1:flat:editor:both
    nothing left
    $ as alice detach -q -a; play '${source} ./saved' '${source} ./saved' show scribe 'add -r lib app both' left
    app1 lib1 it's 1 /home/alice/w /srv/sw/lib/1/include lib/1:app/1:flat:editor:both
    scribe, built for amd64_deb120
    nothing left
  `,
  );
}

releaseTranscript(
  "the release's entries and links are listed, followed and detached",
  ["sudo"],
  `
  ${SOFTWARE}
  $ by() { as "$1" bash -c 'eval "$(command add --init bash)"; '"$2"; }
  $ listings() { attach; as alice attach; as bob attach; }
  $ by alice 'add app/1 both'; attach -q docs; by root 'add plain'
  $ conf 'filesystem old LOC /srv/lockers/oldtool w /mit/old'; install_helper bob; by bob 'add old'; rm /opt/libexec/lockers/attach-helper
  $ listings > /run/listed; upgrade; listings | diff /run/listed -; as alice bash -c "$(declare -f names); names"
  app both docs editor flat lib old plain .
  $ unset LOCKER_PATH; by alice 'add app/1 flat editor plain old; app; lib; flat; command -v scribe plain oldtool'
  app1
  lib2
  flat
  /home/alice/.local/state/lockers/mit/editor/arch/amd64_deb120/bin/scribe
  /srv/lockers/plain/bin/plain
  /mit/old/arch/amd64_deb110/bin/oldtool
  $ LOCKER_PATH=/srv/other; export LOCKER_PATH; tool /srv/other/flat/bin/flat other; by alice 'add flat; flat'; unset LOCKER_PATH
  other
  $ as alice detach -q app lib both old plain 2> /dev/null; install_helper bob; as bob detach -q old; detach -q docs plain
  $ find /home/alice /mit /run/attachtab -type l; code as alice athrun app
  20
`,
  // Later releases attach less.
  ["a6f91c0"],
);

releaseTranscript(
  "what the release imported is replaced by a new import",
  ["/usr/share/modules/init/bash"],
  `
  $ mkdir -p /srv/mf/lib; write() { printf '#%%Module\\nsetenv V %s\\n' $1 > /srv/mf/lib/1; }; export MODULEPATH=/srv/mf LOCKER_PATH=/srv/sw
  $ write old; add --import /srv/sw 2> /dev/null; upgrade; athrun --with lib printenv V
  1 same, 0 same but for order, 0 different, 0 not loading
  old
  $ write new; add --import /srv/sw 2> /dev/null; athrun --with lib printenv V
  1 same, 0 same but for order, 0 different, 0 not loading
  new
`,
  ["0a1fe05", "dc6614e"],
);

releaseTranscript(
  "a machine that the release set up works after an upgrade, and setup goes over it",
  ["zsh", "tcsh", "fish"],
  String.raw`
  ${MACHINE}
  $ state() { find /etc -printf '%p %y %m\n' | sort; find /etc -type f -print0 | sort -z | xargs -0 md5sum; }; state > /run/before
  $ old() { in_checkout sh -c 'cd dist/release/dc6614e && deno task install --prefix /usr/local'; $setup --module /opt/apps > /dev/null; }
  $ try() { for shell in 'bash -l' zsh tcsh fish; do as alice env PATH=/usr/local/bin:/usr/bin $shell -c "$1" 2>&1 | grep -a ran; done | uniq -c; }
  $ old; in_checkout deno task install --prefix /usr/local; try 'module load hello/1.9; hello'
  4 ran hello/1.9
  $ $setup --remove > /dev/null; state | diff /run/before -
  $ old; in_checkout deno task install --prefix /usr/local; $setup > /dev/null; try 'bash -c "module load hello/1.9; hello"'
  4 ran hello/1.9
  $ $setup --remove > /dev/null; state | diff /run/before -
`,
  ["dc6614e"],
);
