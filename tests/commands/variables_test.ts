import { assert, assertEquals } from "@std/assert";
import { isIdentifier } from "../../lib/environment/edit.ts";
import { whyRefused } from "../../lib/locker/refused.ts";
import { openBox } from "../support/commands.ts";
import { testWith, which } from "../support/needs.ts";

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
    `for file in $module_path[1]/zsh/**/*.so; [[ $file = *example* ]] || zmodload \${\${file#$module_path[1]/}%.so}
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
    assertEquals(names.filter((name) => !whyRefused("set", name)), []);
  });
}

/** Every word in these programs that could be a variable of theirs. */
function namesIn(files: string[]): string[] {
  const text = files.map((file) => new TextDecoder("latin1").decode(Deno.readFileSync(file)))
    .join();
  return [...new Set(text.match(/(?<=\0)[A-Z][A-Z_]{3,30}(?=\0)/g))];
}

/** How to start each shell, and what to type to make it complete, list and keep time. */
const SESSIONS = {
  zsh: {
    start: "zsh -fi",
    typed: "zmodload zsh/{complist,watch,zftp}; autoload compinit; compinit -uD\n" +
      "zstyle '*' menu select; pushd /; sleep 0 &\nls /usr/\t\t\t\x0e\n",
    harmful: "MENUSCROLL",
  },
  bash: { start: "bash --norc -i", typed: "sleep 0 &\nls /usr/\t\t", harmful: "OPTIND" },
  ksh: { start: "ksh -i", typed: "sleep 0 &\n", harmful: "PS1" },
};

for (const [shell, { start, typed, harmful }] of Object.entries(SESSIONS)) {
  testWith(
    [shell, "script"],
    `${shell} runs the value of no variable that is allowed`,
    async () => {
      await using box = await openBox();
      const modules = shell === "zsh"
        ? await box.sh("zsh -fc 'print -l $module_path/**/*.so'")
        : "";
      const names = namesIn([which(shell)!, ...modules.split("\n").filter(Boolean)])
        .filter((name) => !whyRefused("set", name));
      const lines = [...names, harmful].map((name) =>
        `export ${name}='path[$(echo ${name} >> ${box.directory}/ran; echo 1)]'`
      );
      await Deno.writeTextFile(`${box.directory}/values`, lines.join("\n"));
      const input = `. ./values\n${typed}\nexit\nexit\n`;
      await box.run(
        ["timeout", "60", "script", "-qec", start, "/dev/null"],
        { TERM: "xterm" },
        input,
      );
      assertEquals(await box.sh("sort -u ran"), `${harmful}\n`);
    },
  );
}

testWith(["zsh"], "no locker may name a function for zsh's hooks", async () => {
  await using box = await openBox();
  const usage = await box.sh("zsh -fc 'autoload add-zsh-hook; add-zsh-hook -h'");
  const hooks = usage.trim().split("\n").at(-1)!.trim().split(" ");
  assert(hooks.includes("precmd"), usage);
  assertEquals(hooks.filter((hook) => !whyRefused("set", `${hook}_functions`)), []);
});

testWith(["ldd"], "a variable of the loader is refused if it disturbs a program", async () => {
  await using box = await openBox();
  const names = `ASSUME_KERNEL AUDIT BIND_NOT BIND_NOW DEBUG DEBUG_OUTPUT DYNAMIC_WEAK LIBRARY_PATH
    ORIGIN_PATH PRELOAD RUN_PATH SHOW_AUXV TRACE_LOADED_OBJECTS VERBOSE WARN`;
  for (const name of names.split(/\s+/).map((name) => `LD_${name}`)) {
    const output = await box.sh(`${name}=99.0.0 /bin/echo quiet`);
    assert(output === "quiet\n" || whyRefused("set", name), `${name}: ${output}`);
  }
});

Deno.test("search paths may be extended, and ordinary variables set", () => {
  const paths = ["PATH", "MANPATH", "LD_LIBRARY_PATH", "LD_RUN_PATH", "XDG_DATA_DIRS"];
  const others = ["JAVA_HOME", "LD", "LD_BIND_NOW", "GLIBC_TUNABLES", "PREFIX", "my_functions"];
  assertEquals(paths.filter((name) => whyRefused("prepend", name)), []);
  assertEquals(others.filter((name) => whyRefused("set", name)), []);
});
