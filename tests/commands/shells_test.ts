import { assertEquals } from "@std/assert";
import { openBox } from "../support/commands.ts";
import { testWith } from "../support/needs.ts";
import { SHELLS } from "../support/shells.ts";

const AWKWARD =
  "/Program  Files (x86)/it's:/a\\'b\\\\:$(touch ran);`touch ran`: * ~ =1 {a,b} [l]ockers ?:/z!b\t\"é\" +(x) ";

for (const shell of SHELLS) {
  const needs = shell.command.slice(0, 1);

  testWith(
    needs,
    `${shell.name}: --init defines an add that reads add_flags and needs no PATH`,
    async () => {
      await using box = await openBox();
      const script = [
        ...[
          shell.init,
          "echo $bindir",
          "add editor",
          "scribe",
          shell.status("add retired"),
          shell.status("add -Z"),
        ],
        ...[shell.setPath, shell.setFlags, "add oldtool", "oldtool", "/usr/bin/printenv PATH", ""],
      ];
      const { stdout, stderr } = await box.run(shell.command, {}, script.join("\n"));
      assertEquals(box.tidy(stdout).split("\n"), [
        ...["arch/amd64_deb120/bin", "scribe, built for amd64_deb120", "2", "1"],
        ...[
          "oldtool, built for amd64_deb110",
          "/mit/oldtool/arch/amd64_deb110/bin:/nonexistent",
          "",
        ],
      ], stderr);
      assertEquals(box.tidy(stderr).split("\n"), [
        "add: retired: This locker was retired; use editor",
        "add: unknown option -Z; see --help",
        "add: warning: using compatibility for /mit/oldtool",
        "",
      ]);
    },
  );

  testWith(needs, `${shell.name}: --init sets the platform only where it is unset`, async () => {
    await using box = await openBox();
    const script = `${shell.init}\nprintenv ATHENA_SYS\n`;
    const detected = await box.sh("unset ATHENA_SYS; machtype -S");
    assertEquals(
      (await box.run(["env", "-u", "ATHENA_SYS", ...shell.command], {}, script)).stdout,
      detected,
    );
    assertEquals((await box.run(shell.command, { ATHENA_SYS: "vax" }, script)).stdout, "vax\n");
  });

  testWith(
    needs,
    `${shell.name}: an awkward value stays text, with --init and the classic aliases`,
    async () => {
      await using box = await openBox();
      const isCsh = shell.name.endsWith("csh");
      const classic = shell.classic(`attach -Padd ${isCsh ? "" : "-b"} docs`);
      for (const way of [`${shell.init}\nadd docs`, ...classic]) {
        const takesNewlines = !isCsh && (shell.name !== "fish" || !classic.includes(way));
        const value = takesNewlines ? `${AWKWARD}\n\n;touch ran\n` : AWKWARD;
        const { stdout, stderr } = await box.run(
          shell.command,
          { MANPATH: value },
          `${way}\nprintenv MANPATH\n`,
        );
        assertEquals(box.tidy(stdout + stderr), `${value}:/mit/docs/man\n`, way);
      }
      assertEquals(await box.sh("ls ran 2>/dev/null"), "");
    },
  );
}

testWith(["fish"], "fish: the classic alias leaves a value with a newline alone", async () => {
  await using box = await openBox();
  const script = "eval (attach -Padd -b docs); printenv MANPATH";
  const { stdout, stderr } = await box.run(["fish", "--no-config", "-c", script], {
    MANPATH: "/a\nb",
  });
  assertEquals(stdout, "/a\nb\n");
  assertEquals(stderr, "add: MANPATH: left alone: it holds a newline; use add --init fish\n");
});

testWith(["tcsh"], "tcsh: add can be redirected from outside an eval, as add(1) says", async () => {
  await using box = await openBox();
  const script = [
    'eval "`\\add --init tcsh`"',
    "eval 'add editor retired' >& /dev/null",
    "scribe",
    "\\add --list |& grep -c editor",
  ];
  const { stdout, stderr } = await box.run(["tcsh", "-f"], {}, script.join("\n") + "\n");
  assertEquals(stdout + stderr, "scribe, built for amd64_deb120\n2\n");
});
