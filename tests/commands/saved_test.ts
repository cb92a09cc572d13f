import { assertEquals } from "@std/assert";
import { openBox, SOFTWARE_SETUP, transcript } from "../support/commands.ts";
import { testWith } from "../support/needs.ts";
import { SHELLS } from "../support/shells.ts";

const LOCKERS = `cd lockers; mkdir -p cc/9/bin cc/9/share/man cc/9/share/info app/bin
  printf '%s\\n' "set CC it's  a \\$cc !" 'prepend NEW_PATH %p/a b' 'append NEW_PATH /z' > cc/locker.conf
  printf '%s\\n' 'needs cc' 'append PATH /usr/bin' > app/locker.conf`;

const SHOW =
  "/usr/bin/env | /bin/grep -E '^(CC|(MAN|INFO|NEW_|)PATH|LOCKERS_ADDED)=' | /usr/bin/sort";

for (const shell of SHELLS) {
  testWith(
    shell.command.slice(0, 1),
    `${shell.name}: a saved file does what add does, without it if it can`,
    async () => {
      await using box = await openBox();
      const source = shell.name.endsWith("csh") || shell.name === "fish"
        ? "source saved"
        : ". ./saved";
      const play = async (lines: string[], env = {}) => {
        const { stdout, stderr } = await box.run(shell.command, env, `${lines.join("\n")}\n`);
        return box.tidy(stdout + stderr);
      };
      await box.sh(LOCKERS);
      assertEquals(await play([shell.init, "add app editor", "add --save saved"]), "");
      // With this, the program itself fails.
      // Berkeley's csh cannot see where a link leads, and so needs it.
      const broken = shell.name === "csh" ? {} : { ATTACH_CONF: "/nonexistent" };
      const starts = [{}, { CC: "old", MANPATH: "/m::/n", INFOPATH: "/i", NEW_PATH: "/z:/y" }];
      for (const env of starts) {
        const expected = await play([shell.init, "add app editor", SHOW], env);
        assertEquals(expected.includes("CC=it's  a $cc !\n"), true, expected);
        assertEquals(await play([source, source, SHOW], { ...env, ...broken }), expected);
        assertEquals(
          await play([source, source, "add -r app editor", SHOW], env),
          await play([SHOW], env),
        );
      }
      // A newer version does not count, and a need is still only a need.
      await box.sh("mkdir -p lockers/cc/10/bin; detach -q editor");
      const listed = "/usr/bin/printenv LOCKERS_ADDED";
      assertEquals(
        await play([source, "scribe", listed, "add -r app", listed]),
        "scribe, built for amd64_deb120\ncc/9:app:editor\neditor\n",
      );
      assertEquals(await play([shell.init, "add docs", source, listed]), "docs:cc/9:app:editor\n");
    },
  );

  testWith(
    shell.command.slice(0, 1),
    `${shell.name}: --init takes names, and a variable is unset again`,
    async () => {
      await using box = await openBox();
      await box.sh(LOCKERS);
      const isCsh = shell.name.endsWith("csh");
      const [classic] = shell.classic(`attach -Padd ${isCsh ? "" : "-b"} -r cc`);
      const start = shell.init.replace(`--init ${shell.name}`, "$& cc");
      const count = "/usr/bin/env | /bin/sed -n '/^CC=/p' | /usr/bin/wc -l";
      const script = [start, count, "add -r cc", count, "add cc", classic, count, ""].join("\n");
      const { stdout, stderr } = await box.run(shell.command, {}, script);
      assertEquals(stdout + stderr, "1\n0\n0\n");
    },
  );
}

transcript(
  "--save replaces only its own file, and calls add for another platform",
  `
  $ eval "$(command add --init sh)"; echo mine > notes; t add --save notes; cat notes
  add: notes: cannot be written: it exists, and add --save did not write it; remove it first
  [2]
  mine
  $ add oldtool --save saved; add --purge; mkdir -p lockers/oldtool/arch/vax/bin; (ATHENA_SYS=vax; . ./saved; echo "$PATH")
  BASE:/mit/oldtool/arch/vax/bin
  $ mkdir -p lockers/x/bin; printf 'prepend PATH /bin\\n' > lockers/x/locker.conf; (add x --save saved); (. ./saved; echo "$PATH" | tr : '\\n' | grep -nx /bin)
  1:/bin
`,
);

transcript(
  "a saved file adds no locker whose need has gone, or is refused",
  `${SOFTWARE_SETUP}
  $ bins mpich/1 open/1 h5/1 top/1 other; lines h5/locker.conf 'needs mpich'; lines top/locker.conf 'needs h5'; lines mpich/locker.conf 'conflicts open'
  $ (add top other --save saved); (add open; . ./saved 2> /dev/null || echo $LOCKERS_ADDED)
  open/1:other
  $ (add top; add -r mpich 2> /dev/null; add --save without); rm -r mpich; (. ./saved 2> /dev/null || echo $LOCKERS_ADDED)
  add: h5/1: warning: it needs mpich, which is not added
  other
  $ (add other; . ./without 2> /dev/null && echo $LOCKERS_ADDED)
  other:h5/1:top/1
`,
);
