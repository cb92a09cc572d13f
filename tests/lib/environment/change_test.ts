import { assert, assertEquals, assertThrows } from "@std/assert";
import { readAdditions } from "../../../lib/environment/additions.ts";
import { type AddStep, TooLarge } from "../../../lib/environment/change.ts";
import { splitLabel } from "../../../lib/environment/label.ts";
import { FLAGS, type Locker } from "../../../lib/environment/locker.ts";
import { applySteps, type Env, locker } from "../../support/memory.ts";

const START = { PATH: "/usr/bin", CC: "cc" };

const add = (locker: Locker, more = {}): AddStep => (
  { kind: "add", locker, role: "name", named: true, pinned: false, ...more }
);
const need = (locker: Locker) => add(locker, { role: "need", named: false });
const refresh = (locker: Locker) => add(locker, { isRefresh: true });
const remove = (text: string): AddStep => (
  { kind: "remove", label: splitLabel(text), mountpoints: [], sources: [] }
);
const after = (env: Env, ...steps: AddStep[]) => applySteps(env, ...steps).env;

const gcc11 = locker("gcc/11", "set CC gcc11", "append LIST /eleven");
const gcc12 = locker("gcc/12", "set CC gcc12");
const clang = locker("clang/17", "set CC clang");
const app = locker("app/1", "needs gcc/11");

Deno.test("a removal gives back the environment from before", () => {
  const added = after(START, add(gcc11));
  assertEquals([added.PATH, added.CC, added.LIST], ["/sw/gcc/11/bin:/usr/bin", "gcc11", "/eleven"]);
  assertEquals(after(added, remove("gcc")), START);
});

Deno.test("a variable goes back to the latest locker that still sets it", () => {
  const both = after(START, add(gcc11), add(clang));
  assertEquals(after(both, remove("clang")).CC, "gcc11");
  assertEquals(after(both, remove("gcc")).CC, "clang");
});

Deno.test("a removal leaves what the user has set or put on a path since", () => {
  const added = after(START, add(gcc11));
  const edited = { ...added, CC: "mine", PATH: `/venv:${added.PATH}` };
  assertEquals(after(edited, remove("gcc")), { PATH: "/venv:/usr/bin", CC: "mine" });
});

Deno.test("another version replaces the added one, and the lockers that need that are named", () => {
  const { env, warnings } = applySteps(after(START, need(gcc11), add(app)), add(gcc12));
  assertEquals([env.PATH, env.LIST], ["/sw/gcc/12/bin:/sw/app/1/bin:/usr/bin", undefined]);
  assertEquals(warnings, ["gcc/12: app/1 needs gcc/11, and had gcc/11"]);
});

Deno.test("a need goes with the last locker that has it, unless the user named it", () => {
  const added = after(START, need(gcc11), add(app));
  assertEquals(after(added, remove("app")), START);
  assertEquals(after(after(added, add(gcc11)), remove("app")).LOCKERS_ADDED, "gcc/11");
});

Deno.test("a refresh puts back what was lost, in its order, and moves nothing", () => {
  const added = after(START, add(gcc11), add(clang));
  const steps = [refresh(gcc11), refresh(clang)];
  assertEquals(after(added, ...steps), added);
  assertEquals(after({ ...added, ...START }, ...steps), added);
  const own = after({ ...added, CC: "mine", PATH: "/venv:/sw/clang/17/bin:/usr/bin" }, ...steps);
  assertEquals([own.CC, own.PATH], ["mine", "/venv:/sw/clang/17/bin:/sw/gcc/11/bin:/usr/bin"]);
});

Deno.test("without its record, a locker's directories still go, with a warning", () => {
  const { LOCKERS_RECORD_1: record, ...cut } = after(START, add(gcc11));
  assert(record);
  const { env, warnings } = applySteps(cut, remove("gcc"));
  assertEquals(env.PATH, "/usr/bin");
  assert(/other variables that it set may remain/.test(warnings.join()));
});

Deno.test("a flag lasts through another add or a switch as its scope says", () => {
  for (const [flag, , scope] of FLAGS) {
    const flagged = after(START, add({ ...gcc11, [flag]: true }, { [flag]: true }), add(app));
    const flagAfter = (...steps: AddStep[]) => {
      const env = after(flagged, ...steps);
      return readAdditions((name) => env[name]).lockers.find(({ name }) => name === "gcc")![flag];
    };
    assertEquals(
      [flagAfter(), flagAfter(need(gcc11)), flagAfter(need(gcc12))],
      [true, scope !== "reading", scope === "locker"],
      flag,
    );
  }
});

Deno.test("a value that no program could be given is refused", () => {
  const huge = locker("huge/1", `set BIG ${"x".repeat(128 * 1024)}`);
  assertThrows(() => after(START, add(huge)), TooLarge, "BIG would be over 128 KiB");
});
