// A command changes only what it was asked to, whatever the user has done by hand in between.
import { assert, assertEquals } from "@std/assert";
import fc from "fast-check";
import { add, type AddOptions, detectPlatform, openSite, readRecord } from "../../mod.ts";
import { openBox } from "../support/commands.ts";
import { runs } from "../support/property.ts";

const NAMES = ["a", "b", "c", "d"];
/** Each version with its release, written out so that the test shares no rule with lib/. */
const RELEASES: Record<string, string> = {
  "R2023a": "R2023a",
  "R2023b": "R2023b",
  "2Aug2023": "2Aug2023",
  "2Apr2025": "2Apr2025",
  "8-u202": "8-u202",
  "8-u301": "8-u301",
  "2.1-x": "2.1",
  "2.1-y": "2.1",
  "2.1-cpu": "2.1",
};
const SERIES = [
  ["R2023a", "R2023b"],
  ["2Aug2023", "2Apr2025"],
  ["8-u202", "8-u301"],
  ["2.1-x", "2.1-y", "2.1-cpu"],
  ["2.1-x", "2.1-y"],
];
const LINES = [
  "append PATH %p/extra",
  "prepend PATH %p/first",
  "prepend PATH /shared",
  "append PATH /usr/bin",
  "prepend LIST %p/x",
  "append LIST %p/y",
  "append LIST %h/z",
  "set THREADS 1",
  "set TOP %p",
];

const step = fc.oneof(
  { weight: 6, arbitrary: fc.tuple(fc.constantFrom("", "", "-f", "-r"), fc.nat(4), fc.nat(2)) },
  {
    weight: 2,
    arbitrary: fc.constantFrom("PATH=/venv:$PATH", "PATH=$PATH:/mine", "THREADS=16", "TOP=/mine"),
  },
);
const scenario = fc.record({
  lockers: fc.array(
    fc.record({ series: fc.constantFrom(...SERIES), lines: fc.shuffledSubarray(LINES) }),
    { minLength: NAMES.length, maxLength: NAMES.length },
  ),
  steps: fc.array(step, { minLength: 4, maxLength: 12, size: "max" }),
});
type Scenario = typeof scenario extends fc.Arbitrary<infer Value> ? Value : never;

/** Writes the tree, in which first versions need cc/1 and second ones cc/2. Gives the steps as words. */
function build(top: string, { lockers, steps }: Scenario): string[][] {
  const write = (path: string, lines: string[]) => {
    Deno.mkdirSync(`${top}/${path}/bin`, { recursive: true });
    Deno.writeTextFileSync(`${top}/${path}/locker.conf`, lines.join("\n"));
  };
  for (const version of ["1", "2"]) write(`cc/${version}`, ["set TOP %p"]);
  for (const [index, { series, lines }] of lockers.entries()) {
    for (const [at, version] of series.entries()) {
      write(`${NAMES[index]}/${version}`, [...lines, at < 2 ? `needs cc/${at + 1}` : ""]);
    }
  }
  return steps.map((step, number) => {
    // The value from before a locker would count as lost, so the user gives a new one each time.
    if (typeof step === "string") return [step.includes("$") ? step : step + number];
    const [flag, index, at] = step;
    const versions = lockers[index]?.series ?? ["1", "2"];
    return [flag, `${NAMES[index] ?? "cc"}/${versions[at % versions.length]}`];
  });
}

Deno.test("others keep their release, and a refresh or a second load changes nothing", async () => {
  await using box = await openBox();
  const seen = { followed: 0, stayed: 0 };
  let count = 0;
  const property = fc.asyncProperty(scenario, async (scenario) => {
    const top = `${box.directory}/${count++}`;
    const env = { ...box.env, LOCKER_PATH: top, ATTACH_CONF: "/dev/null" };
    const variables = new Map<string, string | undefined>([["PATH", "/usr/bin:/bin"]]);
    const read = (name: string) => variables.get(name);
    const run = (requests: Parameters<typeof add>[2], options: AddOptions = {}) =>
      add(openSite({ env }), detectPlatform(env), requests, { read, dryRun: true, ...options });

    for (const [flag = "", name] of build(top, scenario)) {
      const before = readRecord(read).lockers;
      if (name === undefined) {
        const [variable = "", value = ""] = flag.split("=");
        variables.set(variable, value.replace("$PATH", read("PATH")!));
      } else {
        const result = await run([{
          request: { name },
          front: flag === "-f",
          remove: flag === "-r",
        }]);
        for (const [variable, value] of result.variables) variables.set(variable, value);
      }

      const after = readRecord(read).lockers;
      for (const old of before.filter((old) => old.name !== "cc" && old.name !== name?.[0])) {
        const { version = "" } = after.find(({ name }) => name === old.name)!;
        assertEquals(RELEASES[version], RELEASES[old.version!]);
        assert(version !== "2.1-cpu" || version === old.version);
        seen[version === old.version ? "stayed" : "followed"]++;
      }

      assertEquals((await run([], { refresh: true })).variables, new Map());
      for (const { name, version, needs } of after) {
        // Loading a locker whose need has gone rightly brings that back.
        if (
          needs.some((need) =>
            !after.some((one) => one.name === "cc" && one.version === need.version)
          )
        ) continue;
        const request = { request: { name: `${name}/${version}` }, front: true };
        const changed = [...(await run([request], { staysInPlace: true })).variables.keys()];
        assertEquals(changed.filter((variable) => !variable.startsWith("LOCKERS_RECORD")), []);
      }
    }

    // Whichever elements PATH loses, a refresh gives back their order among the lockers.
    const ours = () => read("PATH")!.split(":").filter((element) => element.startsWith(top));
    const order = ours();
    const kept = read("PATH")!.split(":").filter((one, at) =>
      !one.startsWith(top) || at % 3 === count % 4
    );
    variables.set("PATH", kept.join(":"));
    for (const [variable, value] of (await run([], { refresh: true })).variables) {
      variables.set(variable, value);
    }
    assertEquals(ours(), order);
    assertEquals(read("PATH")!.split(":").filter((element) => kept.includes(element)), kept);
  });
  await fc.assert(property, runs(200));
  assert(seen.followed > 2 && seen.stayed > 2, JSON.stringify(seen));
});

Deno.test("a saved file gives the same environment by either route", async () => {
  const property = fc.asyncProperty(scenario, async (scenario) => {
    await using box = await openBox();
    const lines = build(`${box.directory}/sw`, scenario)
      .map((words) => words.length > 1 ? `add ${words.join(" ")}` : `export ${words[0]}`);
    const shown = await box.sh(
      `export LOCKER_PATH=$PWD/sw LIST=/mine; mkdir sw/z; echo front > sw/z/locker.conf
      show() { env | grep -E '^(PATH|LIST|THREADS|TOP)=' | sort | xargs; }
      (eval "$(command add --init sh)"; ${lines.join("; ")}; add --save saved) 2> /dev/null
      (ATTACH_CONF=/nonexistent; . ./saved && show)
      (eval "$(command add --init sh z)"; . ./saved && show) 2> /dev/null`,
    );
    const [direct] = shown.split("\n");
    assertEquals(shown, `${direct}\n`.repeat(2), lines.join("; "));
  });
  await fc.assert(property, runs(25));
});
