import { assert, assertEquals, assertMatch } from "@std/assert";
import { catalogue, detectPlatform, openSite } from "../../mod.ts";
import { openBox } from "../support/commands.ts";
import { testWith } from "../support/needs.ts";
import { SHELLS } from "../support/shells.ts";

const ABOUT = "It's a [long] text * with $(touch ran) and `touch ran`! \\n that goes on and on";

/** What a terminal of 60 columns shows of `lines`, in a tree of two prefixes. */
async function screenOf(command: string[], lines: string[], setup = "") {
  await using box = await openBox();
  await box.sh(`mkdir -p sw/gsl/2.7/bin sw/gsl/2.8/bin sw/a-locker-with-long-name/bin; ${setup}`);
  await Deno.writeTextFile(`${box.directory}/sw/gsl/locker.conf`, `about ${ABOUT}\n`);
  await Deno.writeTextFile(`${box.directory}/conf`, "");
  await Deno.writeTextFile(`${box.directory}/job`, [...lines, ""].join("\n"));
  const { stdout } = await box.run(
    ["script", "-qec", `stty cols 60 rows 24; ${command.join(" ")} job`, "/dev/null"],
    { LOCKER_PATH: `${box.directory}/sw`, ATTACH_CONF: `${box.directory}/conf`, TERM: "xterm" },
  );
  assertEquals(await box.sh("ls ran 2>/dev/null"), "");
  // deno-lint-ignore no-control-regex
  return stdout.replace(/\r\n/g, "\n").replace(/^.*\r|\x1b\[\d*[mK]/gm, "").trimEnd().split("\n");
}

const FITTED = [
  "locker                   added  versions       about",
  "------                   -----  --------       -----",
  "a-locker-with-long-name  no",
  "gsl                      no     2.7, 2.8       It's a [long]",
  "                                (default)      text * with",
  "                                               $(touch ran)",
  "                                               and `touch",
  "                                               ran`! \\n that",
  "                                               goes on and",
  "                                               on",
];

for (const shell of SHELLS) {
  testWith(
    [shell.command[0]!, "script"],
    `${shell.name}: --list fits a terminal, and goes whole into a pipe`,
    async () => {
      const script = [shell.init, "add --list | /bin/grep gsl | /bin/sed 's/^/>/'", "add --list"];
      const [piped = "", ...shown] = await screenOf(shell.command, script);
      assertEquals(piped.split(/  +/), [">gsl", "no", "yes", "2.7, 2.8 (default)", ABOUT]);
      assertEquals(shown, FITTED);
    },
  );
}

testWith(["script"], "without the function, --list stays on standard error", async () => {
  assertEquals(await screenOf(["sh"], ["add --list > /dev/null"]), FITTED);
});

testWith(["script"], "a terminal shows the platform where a locker lacks it", async () => {
  const shown = await screenOf(["sh"], ["add --list"], "mkdir -p sw/far/arch/vax/bin");
  assertMatch(shown.join("\n"), /^far +no +no/m);
  assert(shown.includes("a-locker-with-long-name"), shown.join("\n"));
  assert(shown.every((line) => line.length <= 60), shown.join("\n"));
});

testWith(["script", "bsd-csh"], "csh can print a long list", async () => {
  const setup = "for n in $(seq 400); do mkdir -p sw/many$n/1.$n/bin; done";
  const { init, command } = SHELLS.find(({ name }) => name === "csh")!;
  const shown = await screenOf(command, [init, "add --list"], setup);
  assertEquals(shown.filter((line) => line.startsWith("many")).length, 400, shown[0]);
});

testWith(["script"], "a version is never broken to fit", async () => {
  const long = "2.4.1-gcc-11.3.0-kq7b2xdzzqwertyu";
  const shown = await screenOf(["sh"], ["add --list"], `mkdir -p sw/gsl/${long}/bin`);
  assert(shown.some((line) => line.includes(long)), shown.join("\n"));
});

Deno.test("progress counts the lockers, and an empty tree is named", async () => {
  await using box = await openBox();
  await box.sh("mkdir -p sw/a/1/bin sw/a/2/bin sw/a/3/bin sw/b/bin empty; : > conf");
  const env = { ...box.env, LOCKER_PATH: `${box.directory}/sw`, ATTACH_CONF: "/dev/null" };
  const heard: string[] = [];
  await catalogue(openSite({ env }), detectPlatform(env), {
    onProgress: (done, total) => heard.push(`${done} of ${total}`),
  });
  assertEquals(heard, ["1 of 2", "2 of 2"]);
  assertEquals(
    await box.sh("ATTACH_CONF=conf LOCKER_PATH=empty add --list"),
    "add: no lockers are known: there are none in ~/empty. Hesiod cannot be listed\n",
  );
});
