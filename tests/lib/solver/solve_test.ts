import { assert, assertEquals } from "@std/assert";
import { fits, formatLabel, type Label, splitLabel } from "../../../lib/environment/label.ts";
import { type Added, failureOf, type Locker } from "../../../lib/environment/locker.ts";
import { byName } from "../../../lib/environment/needs.ts";
import { badNameError } from "../../../lib/os/error.ts";
import { followSteps } from "../../../lib/solver/follow.ts";
import type { Candidates } from "../../../lib/solver/problem.ts";
import { solve } from "../../../lib/solver/solve.ts";
import { locker } from "../../support/memory.ts";

/** A repository of `all`, best first. A name that only leads to deeper versions is a group. */
function repositoryOf(all: Locker[], reads: string[] = []) {
  const candidatesFor = (label: Label): Promise<Candidates> => {
    const fitting = all.filter((one) => fits(one, label));
    const isGroup = fitting[0]?.version?.includes("/") && !label.version?.includes("/");
    const error = badNameError(isGroup ? "name a build" : "unknown locker");
    return Promise.resolve({
      label,
      byDefault: !isGroup && fitting[0] || failureOf(label.name, error),
      builds: isGroup ? () => Promise.resolve(fitting) : undefined,
      async *versions(test) {
        for (const one of all.filter(test)) {
          reads.push(formatLabel(one));
          yield one;
        }
      },
    });
  };
  return { candidatesFor };
}

/** The labels that `add WORDS` gets, and then its errors. */
async function solved(all: Locker[], words: string, added: Added[] = [], reads: string[] = []) {
  const repository = repositoryOf(all, reads);
  const found = await Promise.all(
    words.split(" ").map((word) => repository.candidatesFor(splitLabel(word))),
  );
  const requirements = found.map((candidates) => ({ kind: "argument", candidates } as const));
  const problem = {
    requirements,
    repository,
    added: byName(added),
    saved: [],
    tooLarge: new Map(),
  };
  const { assignments, failures } = await solve(problem);
  return [
    [...new Set(assignments.map(({ locker }) => formatLabel(locker)))].join(" "),
    ...[...failures.values()].map(({ error }) => `${error.code} ${error.message}`),
  ];
}

const PY = [locker("py/3"), locker("py/2")];
const OLD = locker("old/1", "needs py/2");
const MPI = [locker("mpich/4"), locker("openmpi/5")];
const HDF5 = [
  locker("hdf5/1.14/mpich", "needs mpich"),
  locker("hdf5/1.14/openmpi", "needs openmpi"),
  locker("hdf5/1.14/serial"),
];

Deno.test("a name gets its default, unless that clashes", async () => {
  assertEquals(await solved([...PY, OLD], "py"), ["py/3"]);
  assertEquals(await solved([...PY, OLD], "py old"), ["py/2 old/1"]);
  assertEquals(await solved([...PY, OLD], "old py"), ["old/1 py/2"]);
});

Deno.test("the first name that cannot join those before it fails, and the others are added", async () => {
  assertEquals(await solved([...PY, OLD, ...MPI], "py/3 old mpich"), [
    "py/3 mpich/4",
    "24 old/1 needs py/2, but you added py/3",
  ]);
});

Deno.test("of two versions that are named, the later counts", async () => {
  assertEquals(await solved(PY, "py/3 py/2"), ["py/2"]);
});

Deno.test("a fault of the default is the result, with the chain of needs", async () => {
  const all = [locker("app/2", "needs lib"), locker("app/1"), locker("lib/1", "needs gone")];
  assertEquals(await solved(all, "app"), ["", "20 app/2 > lib/1 > gone: unknown locker"]);
  const cycle = [locker("a/1", "needs b"), locker("b/1", "needs a")];
  assertEquals(await solved(cycle, "a"), ["", "20 a/1 > b/1 > a: its needs form a loop"]);
});

Deno.test("a name keeps the needs of added lockers met, and a version need not", async () => {
  const added = [{ ...OLD, named: true }, PY[1]!];
  assertEquals(await solved([...PY, OLD], "py", added), ["py/2"]);
  assertEquals(await solved([...PY, OLD], "py/3", added), ["py/3"]);
});

Deno.test("a group gives the build for what is named, and otherwise asks for one", async () => {
  assertEquals(await solved([...MPI, ...HDF5], "hdf5 mpich"), ["hdf5/1.14/mpich mpich/4"]);
  assertEquals(await solved([...MPI, ...HDF5], "hdf5"), ["", "20 name a build"]);
});

Deno.test("a backjump reads no other version of the names in between", async () => {
  const between = [..."abcdefghijklmnopqrst"];
  const all = [
    ...PY,
    OLD,
    ...between.flatMap((name) => [locker(`${name}/2`), locker(`${name}/1`)]),
  ];
  const reads: string[] = [];
  const [labels] = await solved(all, `py ${between.join(" ")} old`, [], reads);
  assert(/^py\/2 (?:\w\/2 ){20}old\/1$/.test(labels!), labels);
  assertEquals(reads.filter((label) => !/^(?:py|old)\//.test(label)), []);
});

Deno.test("a build follows to the one for the newcomer, and never to another release", async () => {
  const follow = async (all: Locker[]) => {
    const [newcomer, built] = [MPI[1]!, HDF5[0]!];
    const added = byName([newcomer, built]);
    const state = {
      added,
      newcomers: [newcomer],
      repository: repositoryOf(all),
      tooLarge: new Map(),
    };
    return (await followSteps(state)).map(({ locker }) => formatLabel(locker));
  };
  assertEquals(await follow(HDF5), ["hdf5/1.14/openmpi"]);
  assertEquals(
    await follow([locker("hdf5/1.16/openmpi", "needs openmpi"), HDF5[0]!, HDF5[2]!]),
    [],
  );
});
