import { assert, assertEquals } from "@std/assert";
import fc from "fast-check";
import { add, detectPlatform, openSite, readRecord } from "../../mod.ts";
import {
  conflict,
  expected,
  labelOf,
  meets,
  type Tree,
  type Version,
} from "../support/choice_model.ts";
import { openBox } from "../support/commands.ts";
import { runs } from "../support/property.ts";

const NAMES = ["a", "b", "c", "d", "e"];
const VERSIONS = ["3", "2-y", "2-x", "1"];

/** A word, by numbers that are taken modulo what the tree has. A form of 0 or 1 has no version. */
const word = fc.record({ name: fc.nat(), version: fc.nat(), form: fc.nat(3) });
type Word = typeof word extends fc.Arbitrary<infer Value> ? Value : never;

const locker = fc.record({
  versions: fc.subarray(VERSIONS, { minLength: 1 }),
  /** It has two builds of one release, for two versions of the last locker. */
  isBuiltTwice: fc.boolean(),
  usual: fc.option(fc.nat(), { freq: 2, nil: undefined }),
  files: fc.array(
    fc.record({
      needs: fc.array(word, { maxLength: 2 }),
      conflicts: fc.oneof(fc.constant([]), fc.array(word, { maxLength: 1 })),
    }),
    { minLength: VERSIONS.length, maxLength: VERSIONS.length },
  ),
});

const scenario = fc.record({
  lockers: fc.array(locker, { minLength: NAMES.length, maxLength: NAMES.length }),
  commands: fc.array(
    fc.record({
      removes: fc.nat(4).map((n) => !n),
      words: fc.array(word, { minLength: 1, maxLength: 3 }),
    }),
    { minLength: 2, maxLength: 5 },
  ),
});
type Scenario = typeof scenario extends fc.Arbitrary<infer Value> ? Value : never;

/** Writes the tree into `top`. A locker only needs later names, so there is no loop. */
function build(top: string, { lockers: drawn, commands }: Scenario) {
  const needsLast = (version: number) => ({
    needs: [{ name: 0, version, form: 3 }],
    conflicts: [],
  });
  const lockers = drawn.map((locker, index) => {
    if (index === NAMES.length - 1) {
      return { ...locker, versions: [...new Set(["3", ...locker.versions, "1"])] };
    }
    if (!locker.isBuiltTwice || index < NAMES.length - 3) return locker;
    return { ...locker, versions: ["2-y", "2-x"], files: [needsLast(0), needsLast(1)] };
  });
  const spell = (first: number) => ({ name, version, form }: Word) => {
    const index = first + name % (NAMES.length - first);
    const { versions } = lockers[index]!;
    const whole = versions[version % versions.length]!;
    return NAMES[index] + ["", "", `/${whole[0]}`, `/${whole}`][form]!;
  };
  const tree: Tree = new Map();
  for (const [index, { versions, usual, files }] of lockers.entries()) {
    const name = NAMES[index]!;
    const all = versions.map((version, at): Version => ({
      name,
      version,
      needs: index + 1 < NAMES.length ? files[at]!.needs.map(spell(index + 1)) : [],
      conflicts: files[at]!.conflicts.map(spell(0)),
    }));
    for (const { version, needs, conflicts } of all) {
      const lines = [
        ...needs.map((need) => `needs ${need}`),
        ...conflicts.map((other) => `conflicts ${other}`),
        ...[`set LAST ${name}/%v`, `set OWN_${name} %v`, "append LIST %p/x"],
      ];
      Deno.mkdirSync(`${top}/${name}/${version}/bin`, { recursive: true });
      Deno.writeTextFileSync(`${top}/${name}/${version}/locker.conf`, lines.join("\n"));
    }
    if (usual !== undefined) {
      all.unshift(...all.splice(usual % all.length, 1));
      Deno.symlinkSync(all[0]!.version, `${top}/${name}/default`);
    }
    tree.set(name, all);
  }
  return {
    tree,
    commands: commands.map(({ removes, words }) => ({ removes, words: words.map(spell(0)) })),
  };
}

Deno.test("a command gets the first combination that a search of all of them finds", async () => {
  await using box = await openBox();
  const seen = { failures: 0, passedOver: 0, followed: 0 };
  let count = 0;
  const property = fc.asyncProperty(scenario, async (scenario) => {
    const top = `${box.directory}/${count++}`;
    const { tree, commands } = build(top, scenario);
    const env = { ...box.env, LOCKER_PATH: top, ATTACH_CONF: "/dev/null" };
    const variables = new Map<string, string | undefined>([["PATH", "/usr/bin"]]);
    const read = (name: string) => variables.get(name);
    const present = () =>
      readRecord(read).lockers.map(({ name, version, named = false, pinned = false }) => (
        { ...tree.get(name)!.find((one) => one.version === version)!, named, pinned }
      ));

    for (const { removes, words } of commands) {
      const before = present();
      const requests = words.map((name) => ({ request: { name }, remove: removes }));
      const result = await add(openSite({ env }), detectPlatform(env), requests, {
        read,
        dryRun: true,
      });
      for (const [name, value] of result.variables) variables.set(name, value);
      const after = present();
      const story = JSON.stringify({
        tree: [...tree.values()],
        before: before.map(labelOf),
        words,
        after: after.map(labelOf),
      });

      assert(!after.some((one) => after.some((other) => conflict(one, other))), story);
      const bins = after.map((one) => `${top}/${labelOf(one)}/bin`);
      assertEquals(read("PATH")!.split(":").sort(), [...bins, "/usr/bin"].sort(), story);
      if (removes) continue;

      const { chosen, failing } = expected(tree, before, words);
      const codes = result.reports.flatMap(({ error }) => error?.code ?? []);
      assertEquals(codes, failing.map(() => 24), story);
      assertEquals(
        chosen.map(labelOf).filter((label) => !after.map(labelOf).includes(label)),
        [],
        story,
      );
      for (
        const word of failing.length ? [] : [words.at(-1)!, ...chosen.flatMap(({ needs }) => needs)]
      ) {
        assert(after.some((one) => meets(one, word)), story);
      }
      // A need that is not met is always spoken of.
      const said = JSON.stringify(result.reports);
      const stranded = after.filter(({ needs }) =>
        needs.some((need) => !after.some((one) => meets(one, need)))
      );
      for (const one of chosen.length ? stranded : []) assert(said.includes(labelOf(one)), story);

      seen.failures += failing.length;
      seen.passedOver += Number(said.includes('"took '));
      seen.followed += Number(/place of [^"]*, to go with/.test(said));
    }
    Deno.removeSync(top, { recursive: true });
  });
  await fc.assert(property, runs(400));
  assert(Object.values(seen).every((times) => times > 2), JSON.stringify(seen));
});

Deno.test("a saved file gives the environment that the commands did, by either route", async () => {
  const property = fc.asyncProperty(scenario, async (scenario) => {
    await using box = await openBox();
    const { commands } = build(`${box.directory}/sw`, scenario);
    const lines = commands.map(({ removes, words }) =>
      `add ${removes ? "-r" : ""} ${words.join(" ")}`
    );
    const shown = await box.sh(
      `export LOCKER_PATH=$PWD/sw LIST=/mine; mkdir sw/z; echo front > sw/z/locker.conf
      show() { env | grep -E '^(PATH|LAST|OWN_.|LIST|LOCKERS_ADDED)=' | sed -E 's/=z(:|$)/=/; /=$/d' | sort | xargs; }
      (eval "$(command add --init sh)"; ${lines.join("; ")}; add --save saved; show) 2> /dev/null
      (ATTACH_CONF=/nonexistent; . ./saved && show)
      (eval "$(command add --init sh z)"; unset LOCKER_PATH; . ./saved && show) 2> /dev/null`,
    );
    const [direct] = shown.split("\n");
    assertEquals(shown, `${direct}\n`.repeat(3), lines.join("; "));
  });
  await fc.assert(property, runs(25));
});
