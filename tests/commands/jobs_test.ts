import { assertEquals } from "@std/assert";
import { BIN, openBox, transcript } from "../support/commands.ts";
import { testWith } from "../support/needs.ts";
import { SHELLS } from "../support/shells.ts";

transcript(
  "a bash script inherits add, which still prints code that is asked for",
  String.raw`
  $ job() { bash -c 'eval "$(command add --init bash)"; bash -c "$0"' "$1"; }
  $ job 'add editor; scribe; add retired 2>/dev/null || echo $?'; job 'eval "$(add -fb editor)"; scribe'; job 'eval "$(add --init bash)"; add -b editor; scribe'
  scribe, built for amd64_deb120
  2
  scribe, built for amd64_deb120
  scribe, built for amd64_deb120
`,
  ["bash"],
);

transcript(
  "the program says so when nothing takes its csh code",
  String.raw`
  $ add editor 2>&1 | grep -c nothing; sh -c 'add editor; exit' > log 2> errors; echo $?; grep -c 'nothing has changed' errors
  0
  1
  1
  $ bash -c 'add editor > code; echo $?' 2>&1 | cut -d, -f1; add -b editor > log 2>&1; echo $?; script -qec 'add editor' /dev/null < /dev/null > /dev/null; echo $?
  add: nothing has changed
  0
  0
  1
`,
  ["script", "bash"],
);

transcript(
  "it says so through a pipe too, unless the user has a csh or a csh started it",
  String.raw`
  $ export SHELL=/bin/bash; { add editor 2>&1 >&3 | cut -d, -f1; } 3>&1 | grep -v setenv
  add: nothing has changed
  $ { add editor 2>/dev/null; echo "status $?"; } | tail -1
  status 1
  $ { SHELL=/bin/tcsh add editor; SHELL= add editor; add -b editor; } 2>&1 | grep -c nothing
  0
  $ for csh in tcsh bsd-csh; do printf '#!%s -f\n' $(command -v $csh) > job; chmod +x job
  > printf "alias add 'eval \140attach -Padd \\\\!*\140'\nadd editor\nscribe\n" >> job; ./job; done
  scribe, built for amd64_deb120
  scribe, built for amd64_deb120
`,
  ["tcsh", "bsd-csh"],
);

transcript(
  "an option that no name follows is warned of",
  `
  $ add -b editor -r > /dev/null; add -b editor -a -n > /dev/null; attach -q editor -nr; detach -q editor -O; add -b -f -a -n editor -p docs > /dev/null
  add: warning: no name follows -r, so it does nothing; options apply to the names after them
  add: warning: no name follows -n, so it does nothing; options apply to the names after them
  attach: warning: no name follows -n -r, so it does nothing; options apply to the names after them
  detach: warning: no name follows -O, so it does nothing; options apply to the names after them
`,
);

for (const shell of SHELLS.filter(({ name }) => !name.endsWith("csh"))) {
  testWith(
    [shell.name],
    `${shell.name}: add works despite an alias, IFS and an unexported MANPATH`,
    async () => {
      await using box = await openBox();
      const script = shell.name === "fish"
        ? ["alias add 'echo old'", shell.init, "set -g MANPATH /mine", shell.setFlags]
        : ["alias add='echo old'", shell.init, "MANPATH=/mine", shell.setFlags, "IFS=:"];
      const { stdout, stderr } = await box.run(
        shell.command,
        {},
        [...script, "add editor", "printenv MANPATH", ""].join("\n"),
      );
      assertEquals(box.tidy(stdout + stderr), "/mit/editor/man:/mine\n");
    },
  );
}

transcript(
  "the function of the first release still works, even once its Deno has gone",
  String.raw`
  $ ln -s "$LOCKERS_DENO" bin/deno; old() { eval "$(/usr/bin/env LOCKERS_DENO=/gone/deno ${BIN}/add --shell sh "$@" || echo "return $?")"; }
  $ old editor; scribe; old --json -r editor | grep -c '"PATH"'; old -r editor; echo "$PATH"
  scribe, built for amd64_deb120
  1
  BASE
`,
);

Deno.test("a command gives up writing if it only looks, and the network if it asks no server", async () => {
  await using box = await openBox();
  await Deno.writeTextFile(
    `${box.directory}/spy.js`,
    `const { exit, permissions } = Deno;
    const kept = () => ["write", "net"].filter((name) => permissions.querySync({ name }).state === "granted");
    Deno.exit = (code) => (console.error("kept:" + kept()), exit(code));`,
  );
  const expected = {
    "": "net",
    "-l docs": "net",
    "--dry-run docs": "net",
    "--check": "net",
    "-Padd --list": "net",
    "-Padd --show docs": "net",
    "-Padd -p": "",
    "-Padd --init sh": "",
    "-Padd --names ed": "",
    "--names known": "",
    "docs": "write,net",
  };
  for (const [args, kept] of Object.entries(expected)) {
    const command = `"$LOCKERS_DENO" run -qRWNES --allow-run --no-config --preload ./spy.js`;
    const said = await box.sh(`${command} --ext=js ${BIN}/attach ${args} 2>&1 | tail -1`);
    assertEquals(said, `kept:${kept}\n`, args);
  }
});

transcript(
  "what Athena's scripts pass",
  `
  $ machtype -q -L | sed 's/^[0-9.]*$/VERSION/'; machtype -d; machtype -k /vmunix; machtype -M -v | grep -c ' M)'
  not_quickstation
  VERSION
  machtype: -d: ignored, as it told of something that is gone
  machtype: -k: ignored, as it told of something that is gone
  ${Deno.build.os}
  1
  $ for c in 'attach -?' 'add -h' 'athdir -?' 'athdir -h' 'machtype -h' 'athrun -h' 'fsid -?'; do $c 2>&1 | grep -c ^usage; done | xargs; code attachandrun -c editor scribe
  1 1 1 1 1 1 1
  0
  $ echo 'add -f $SUBJECT; echo ran' > lockers/editor/.attachrc; SUBJECT=editor; eval "$(command add --init sh)"
  $ top=$(attach -p $SUBJECT) && . $top/.attachrc; scribe; detach $SUBJECT
  ran
  scribe, built for amd64_deb120
  detach: editor detached
`,
  ["bash"],
);
