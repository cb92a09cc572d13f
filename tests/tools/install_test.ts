import { assertEquals, assertStringIncludes } from "@std/assert";
import { basename } from "@std/path";
import { PROGRAMS, PROJECT } from "../../tools/build/programs.ts";
import { denoDirectory } from "../../tools/task.ts";
import { openBox, run } from "../support/commands.ts";

const task = (...args: string[]) => run([Deno.execPath(), "task", "-q", ...args], { cwd: PROJECT });
const NO_DENO = { PATH: "/usr/bin:/bin", LOCKERS_DENO: "/nonexistent" };

Deno.test("an installation can be moved and linked to, and uninstall removes exactly it", async () => {
  await using box = await openBox();
  await box.sh("mkdir -p p/bin p/share/empty; echo mine > p/bin/mine");
  const before = await box.sh("cd p; find . | sort");
  for (const _ of ["install", "upgrade"]) {
    const { code, stdout, stderr } = await task("install", "--prefix", `${box.directory}/p`);
    assertEquals(code, 0, stderr);
    assertStringIncludes(stdout, "add --init");
  }
  await box.sh('mv p "it\'s moved"; ln -s "$HOME/it\'s moved/bin/add" bin/add');
  assertEquals(
    await box.sh("./it*/share/lockers/smoke | grep -v ^ok | cut -d, -f2", NO_DENO),
    " 0 failed\n",
  );
  assertEquals(
    await box.sh('eval "$(bin/add --init sh)"; add editor; scribe', NO_DENO),
    "scribe, built for amd64_deb120\n",
  );
  assertEquals((await task("uninstall", "--prefix", `${box.directory}/it's moved`)).code, 0);
  assertEquals(await box.sh("cd it*; find . | sort"), before);
});

Deno.test("install replaces, and uninstall removes, nothing of anyone else's", async () => {
  await using box = await openBox();
  const locker = `${box.directory}/l`;
  await box.sh("mkdir -p l/man/man1; echo mine > l/man/man1/add.1");
  const { code, stderr } = await task("install", "--locker", locker);
  assertEquals(code, 1);
  assertStringIncludes(stderr, "add.1 exists");
  assertEquals(await box.sh("find l -type f; rm -r l"), "l/man/man1/add.1\n");

  await task("install", "--locker", locker);
  await box.sh("echo mine > l/man/man1/add.1");
  assertStringIncludes(
    (await task("uninstall", "--locker", locker)).stdout,
    "add.1, which has been changed",
  );
  assertEquals(await box.sh("find l ! -type d"), "l/man/man1/add.1\n");
});

Deno.test("the tools as a locker can be added, on any platform, with no cache", async () => {
  await using box = await openBox();
  assertEquals((await task("install", "--locker", `${box.directory}/lockers/tools`)).code, 0);
  const script =
    `eval "$(lockers/tools/arch/arm64_linux26/bin/add --init sh)"; add tools; athdir lockers/editor man; echo $MANPATH`;
  const env = {
    PATH: "/usr/bin:/bin",
    DENO_DIR: "/dev/null/none",
    ATHENA_SYS: "arm64_new",
    ATHENA_SYS_COMPAT: "arm64_linux26",
  };
  assertEquals(await box.sh(script, env), "lockers/editor/man\n:/mit/tools/man\n");
});

Deno.test("the smoke test fails when a command is broken", async () => {
  await using box = await openBox();
  await box.sh(`cp -P ${PROJECT}/dist/bin/* bin; program bin/athdir 'exit 0'`);
  const { code, stdout } = await task("smoke", `${box.directory}/bin`);
  assertEquals(code, 1);
  assertStringIncludes(stdout, "FAIL  athdir falls back");
});

Deno.test("tasks refuse what they do not know", async () => {
  assertStringIncludes(
    (await task("install", "--prefx", "/x")).stderr,
    "unexpected argument --prefx",
  );
  assertStringIncludes((await task("install", "--prefix")).stderr, "--prefix needs a value");
  assertStringIncludes(
    (await task("compile", "--target", "vax")).stderr,
    "must be one of linux-amd64",
  );
  assertStringIncludes(
    (await task("uninstall", "--prefix", "/nonexistent")).stderr,
    "not installed",
  );
});

Deno.test("the built programs do not show where they were built", async () => {
  const cache = basename(denoDirectory());
  for (const { name } of PROGRAMS) {
    const code = await Deno.readTextFile(`${PROJECT}/dist/bin/${name}`);
    assertEquals([`${PROJECT}/lib/`, `${cache}/npm/`].filter((path) => code.includes(path)), []);
  }
});
