import { assertEquals } from "@std/assert";
import { openBox, transcript } from "../support/commands.ts";
import { testWith } from "../support/needs.ts";
import { SHELLS } from "../support/shells.ts";

// No program starts with the first; with the second, sh and bash do, but not Deno.
const LOCKERS = `mkdir -p lockers/libc/1/lib lockers/libgcc/1/lib lockers/libgcc/1/bin
  echo broken > lockers/libc/1/lib/libc.so.6; echo broken > lockers/libgcc/1/lib/libgcc_s.so.1`;

const ODD = '/a  b/it\'s:$(touch ran);`touch ran`:*::~ {a,b} [l]:/z!b\t"é"\\:';

for (const shell of SHELLS) {
  const isCsh = shell.name.endsWith("csh");
  const source = isCsh || shell.name === "fish" ? "source saved" : ". ./saved";

  testWith(
    [shell.command[0]!, "Debian 12 on amd64"],
    `${shell.name}: add starts whatever LD_LIBRARY_PATH holds, and edits its true value`,
    async () => {
      await using box = await openBox();
      await box.sh(LOCKERS);
      const play = async (lines: string[], env = {}) => {
        const script = [shell.init, ...lines, ""].join("\n");
        const { stdout, stderr } = await box.run(shell.command, env, script);
        return box.tidy(stdout + stderr);
      };
      const show = "/usr/bin/env | /bin/sed -En '/^(LOCKERS_KEPT_)?LD_LIBRARY_PATH=/p'";
      // This is not attached any longer, so the file must call add.
      await play(["add editor --save saved", "detach -q editor"]);
      for (const value of [undefined, "", ODD]) {
        assertEquals(
          await play(
            ["add -l libc", source, "add -r libc", show, "scribe"],
            value === undefined ? {} : { LD_LIBRARY_PATH: value },
          ),
          `${
            value === undefined ? "" : `LD_LIBRARY_PATH=${value}\n`
          }scribe, built for amd64_deb120\n`,
        );
      }
      assertEquals(
        await play(["add -l libc", "add --names libc", "add -r libc"]),
        "libc\n",
      );
    },
  );
}

transcript(
  "the commands start without the caller's libraries, and hand them on",
  String.raw`
  $ ${LOCKERS.replace("\n", ";")}; export LD_LIBRARY_PATH=$PWD/lockers/libgcc/1/lib
  $ program lockers/libgcc/1/bin/show 'env | grep LD_LIBRARY_PATH='; athrun libgcc show; athrun --with libgcc show
  LD_LIBRARY_PATH=~/lockers/libgcc/1/lib
  LD_LIBRARY_PATH=~/lockers/libgcc/1/lib
  $ add --capture 'lockers/libgcc/1/bin/show; export A=1'
  LD_LIBRARY_PATH=~/lockers/libgcc/1/lib
  set A 1
  $ conf "filesystem far AFS /afs/lab.example/far w /mit/far"; program bin/aklog "env | grep LD_LIBRARY_PATH= > $PWD/seen"
  $ PATH=$PWD/bin:$PATH attach far 2>/dev/null; cat seen
  LD_LIBRARY_PATH=~/lockers/libgcc/1/lib
  $ eval "$(command add --init sh)"; (LD_LIBRARY_PATH=$(printf '/\377'); t add -l libc; echo "$LD_LIBRARY_PATH" | od -An -tx1)
  add: LD_LIBRARY_PATH: left alone: LD_LIBRARY_PATH holds bytes that are not UTF-8
  [2]
  2f ff 0a
  $ (readonly LD_LIBRARY_PATH; add editor; scribe)
  scribe, built for amd64_deb120
`,
  ["bash", "Debian 12 on amd64"],
);
