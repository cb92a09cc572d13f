import { assert, assertEquals } from "@std/assert";
import fc from "fast-check";
import { type AddStep, changeEnvironment } from "../../lib/environment/change.ts";
import { type Locker, mulLocker } from "../../lib/environment/locker.ts";
import { readAdditions } from "../../lib/environment/additions.ts";
import { runs, textOf } from "../support/property.ts";

const platform = { sysname: "new", compatible: [], machtype: "linux" };
const NAMES = ["a", "b", "c", "d:%"];
const VARIABLES = ["PATH", "MANPATH", "INFOPATH", "X", "Y"];

const shared = fc.constantFrom("/usr/bin", "/shared", "a b,=^%é");
const value = fc.oneof(
  fc.array(fc.oneof(shared, fc.constant(""), textOf([..."/a:,%^\n"], 4))).map((list) =>
    list.join(":")
  ),
);

const lockerCalled = (name: string, version: string) =>
  fc.record({
    edits: fc.array(
      fc.record({
        action: fc.constantFrom("set", "prepend", "prepend", "append", "append"),
        variable: fc.constantFrom(...VARIABLES),
        value: fc.oneof(
          shared,
          fc.constantFrom("bin", "man").map((type) => `/sw/${name[0]}/${version}/${type}`),
        ),
      }),
      { maxLength: 5 },
    ),
    needs: fc.array(
      fc.record({ name: fc.constantFrom(...NAMES), version: fc.constantFrom(undefined, "1", "2") }),
      { maxLength: 1 },
    ),
    conflicts: fc.constantFrom([], [], [], [{ name: "c" }]),
  }).map((parts): Locker => ({
    ...mulLocker(name, []),
    ...parts,
    isSet: false,
    version,
    tops: [`/sw/${name[0]}/${version}`],
  }));

const lockers = fc.tuple(
  ...NAMES.flatMap((name) => ["1", "2"].map((version) => lockerCalled(name, version))),
);
const command = fc.array(
  fc.tuple(fc.nat(NAMES.length * 2 - 1), fc.constantFrom("add", "add", "need", "pin", "remove")),
  { minLength: 1, maxLength: 3 },
);

Deno.test("after any adds and removals, a purge gives back the first environment", () => {
  let most = 0;
  const property = fc.property(
    fc.dictionary(fc.constantFrom(...VARIABLES), value),
    lockers,
    fc.array(command, { maxLength: 8 }),
    (first, lockers, commands) => {
      const env = new Map(Object.entries(first));
      const read = (name: string) => env.get(name);
      const run = (steps: AddStep[]) => {
        const options = { platform, searchPath: ["/sw"], before: readAdditions(read) };
        const { variables } = changeEnvironment(read, steps, options);
        for (const [name, value] of variables) {
          value === undefined ? env.delete(name) : env.set(name, value);
        }
      };
      const removal = ({ name }: { name: string }): AddStep => ({
        kind: "remove",
        label: { name },
        mountpoints: [],
        sources: [],
      });
      for (const words of commands) {
        run(
          words.map(([index, verb]): AddStep =>
            verb === "remove" ? removal(lockers[index]!) : {
              kind: "add",
              locker: lockers[index]!,
              role: verb === "need" ? "need" : "name",
              named: verb !== "need",
              pinned: verb === "pin",
            }
          ),
        );
      }
      const added = readAdditions((name) => env.get(name)).lockers;
      most = Math.max(most, added.length);
      run(added.map(removal));
      assertEquals(Object.fromEntries(env), { ...first });
    },
  );
  fc.assert(property, runs(3000));
  assert(most === NAMES.length, `at most ${most} lockers were ever added`);
});
