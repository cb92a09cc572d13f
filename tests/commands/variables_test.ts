import { assert, assertEquals } from "@std/assert";
import { isIdentifier } from "../../lib/environment/edit.ts";
import { refusalOf } from "../../lib/locker/refused.ts";
import { openBox } from "../support/commands.ts";
import { testWith } from "../support/needs.ts";

/** Each prints the variables that its shell makes numeric, read-only or tied to another. */
const QUESTIONS = {
  bash: [
    "--norc",
    "-ic",
    "declare -p | sed -nE 's/^declare -[a-zA-Z]*[iraA][a-zA-Z]* ([^=]*).*/\\1/p'",
  ],
  ksh: ["-ic", "typeset +i; typeset +r; typeset +F; typeset +E; typeset +n"],
  zsh: [
    "-fc",
    `zmodload zsh/{parameter,datetime,system,zle,terminfo,termcap,langinfo,mapfile,sched,zleparameter}
    for name kind in \${(kv)parameters}; [[ $kind != *(integer|float|readonly|tied|array|association)* ]] || print -r $name`,
  ],
  fish: [
    "--no-config",
    "-c",
    'for name in (set -n); set -l old $$name; fish --no-config -c "set -gx $name 1" 2>/dev/null; or echo $name; end',
  ],
  tcsh: [
    "-fc",
    "setenv HOME 7; setenv USER 7; setenv GROUP 7; setenv TERM 7; setenv SHLVL 7; set | sed -n 's/\t7$//p' | tr a-z A-Z",
  ],
};

for (const [shell, args] of Object.entries(QUESTIONS)) {
  testWith([shell], `no locker may set what is special to ${shell}`, async () => {
    await using box = await openBox();
    const { stdout } = await box.run([shell, ...args]);
    const names = stdout.split("\n").filter(isIdentifier);
    assert(names.length > 3, stdout);
    assertEquals(names.filter((name) => !refusalOf("set", name)), []);
  });
}

Deno.test("search paths may be extended, and ordinary variables set", () => {
  const allowed = ["PATH", "MANPATH", "LD_LIBRARY_PATH", "XDG_DATA_DIRS"].map((name) =>
    refusalOf("prepend", name)
  );
  assertEquals([...allowed, refusalOf("set", "JAVA_HOME")].filter(Boolean), []);
});
