import { assert, assertEquals } from "@std/assert";
import fc from "fast-check";
import { attach, type AttachOutcome, openSite, rehearse } from "../../mod.ts";
import { openBox } from "../support/commands.ts";
import { runs } from "../support/property.ts";

const RECORDS = `
  one LOC $HOME/lockers/docs w /mit/shared
  twin LOC $HOME/lockers/docs w /mit/shared
  rival LOC $HOME/lockers/plain w /mit/shared
  inner LOC $HOME/root/mit/editor/man w /mit/inner
  hollow LOC $HOME/root/mit/editor/none w /mit/hollow
  under LOC $HOME/lockers/docs w /mit/editor/under
  blocked LOC $HOME/lockers/docs w /mine
  system LOC $HOME/lockers/docs w /etc/system
  games LOC $HOME/lockers/docs w /mit/games
  group LOC $HOME/lockers/plain w /mit/shared 1
  group LOC $HOME/lockers/plain w /mit/group 2
  set MUL editor rival inner`.trim().split(/\n\s*/);

const requests = fc.array(
  fc.record({
    name: fc.constantFrom(
      "editor",
      "editor",
      "retired",
      "nosuch",
      ...RECORDS.map((line) => line.split(" ")[0]!),
    ),
    force: fc.constantFrom(false, false, true),
    mountpoint: fc.constantFrom(
      undefined,
      undefined,
      undefined,
      undefined,
      "/mit/shared",
      "/mit/x",
    ),
  }),
  { maxLength: 4 },
);

Deno.test("a dry run changes nothing, and comes out as the real thing does", async () => {
  await using box = await openBox();
  await box.sh(`conf ${RECORDS.map((line) => `"filesystem ${line}"`).join(" ")}`);
  const open = () => openSite({ env: box.env });
  const state = () => box.sh("ls -lRA root lockers");
  const gist = (outcomes: AttachOutcome[]) =>
    outcomes.map(({ name, filesystem, error }) =>
      [name, filesystem?.source, filesystem?.mountpoint, error?.code, error?.message].join()
    );
  const codes = new Set<number | undefined>();
  const property = fc.asyncProperty(requests, requests, async (earlier, requests) => {
    await box.sh("rm -rf root; mkdir -p root/mine/notes");
    await Array.fromAsync(attach(open(), earlier));
    const before = await state();
    const predicted = await Array.fromAsync(rehearse(open(), requests));
    assertEquals(await state(), before);
    const real = (await Array.fromAsync(attach(open(), requests))).flat();
    assertEquals(gist(predicted.flatMap(({ outcomes }) => outcomes)), gist(real));
    for (const { error } of real) codes.add(error?.code);
  });
  const displaced = [{ name: "editor", force: true, mountpoint: "/mit/shared" }, { name: "one" }];
  await fc.assert(property, {
    ...runs(200),
    examples: [[[{ name: "one" }], displaced], [[], [{ name: "under" }, { name: "editor" }]]],
  });
  assert([undefined, 2, 20, 24, 25, 26].every((code) => codes.has(code)), `${[...codes]}`);
});
