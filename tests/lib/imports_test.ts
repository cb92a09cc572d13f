import { assert, assertEquals } from "@std/assert";
import { dirname, join } from "@std/path";
import { PROJECT } from "../../tools/build/programs.ts";

/** From the top down. A part may import only from later rows. */
const LAYERS = [
  ["cli/bin", "mod.ts"],
  [
    "cli/add",
    "cli/athdir",
    "cli/athrun.ts",
    "cli/detach.ts",
    "cli/fsid.ts",
    "cli/helper.ts",
    "cli/machtype.ts",
    "cli/zinit.ts",
  ],
  ["cli/attach"],
  ["cli/common"],
  ["lib/import"],
  ["lib/add", "lib/check"],
  ["lib/saved"],
  ["lib/solver"],
  ["lib/helper"],
  ["lib/attach"],
  ["lib/lookup"],
  ["lib/mount"],
  ["lib/site.ts"],
  ["lib/locker"],
  ["lib/environment"],
  ["lib/caller.ts", "lib/attachtab", "lib/config", "lib/hesiod", "lib/arch"],
  ["lib/shell"],
  ["lib/model"],
  ["lib/os", "lib/version.ts", "lib/dependencies.d.ts"],
];

function filesIn(path: string): string[] {
  if (path.endsWith(".ts")) return [path];
  return [...Deno.readDirSync(`${PROJECT}/${path}`)].flatMap(({ name }) =>
    filesIn(`${path}/${name}`)
  );
}

const IMPORTS = new Map(
  ["mod.ts", "cli", "lib"].flatMap(filesIn).map((file) => {
    const code = Deno.readTextFileSync(`${PROJECT}/${file}`).replace(/^ \*.*/gm, "");
    const found = code.matchAll(/(?:from |import[ (])"(\.[^"]+)"/g);
    return [file, Array.from(found, ([, path]) => join(dirname(file), path!))];
  }),
);

Deno.test("each folder imports only from those below it, types included", () => {
  const partOf = (file: string) => file.split("/").slice(0, 2).join("/");
  const rowOf = (file: string) => LAYERS.findIndex((row) => row.includes(partOf(file)));
  assertEquals([...IMPORTS.keys()].filter((file) => rowOf(file) < 0), []);
  const pairs = [...IMPORTS].flatMap(([file, targets]) =>
    targets.map((target) => [file, target] as const)
  );
  assert(pairs.length > IMPORTS.size);
  assertEquals(
    pairs.filter(([from, to]) => partOf(from) !== partOf(to) && rowOf(from) >= rowOf(to)),
    [],
  );
});

Deno.test("no file imports itself by way of others", () => {
  const cleared = new Set<string>();
  const follow = (file: string, way: string[]) => {
    assert(!way.includes(file), [...way, file].join(" > "));
    if (!cleared.has(file)) IMPORTS.get(file)!.forEach((next) => follow(next, [...way, file]));
    cleared.add(file);
  };
  for (const file of IMPORTS.keys()) follow(file, []);
});

Deno.test("lib/solver knows no site and reads no file", () => {
  const targets = filesIn("lib/solver").flatMap((file) => IMPORTS.get(file)!);
  const allowed = /^lib\/(?:solver\/|environment\/|os\/error\.ts|locker\/version_order\.ts)/;
  assert(targets.length > 0);
  assertEquals(targets.filter((target) => !allowed.test(target)), []);
});

Deno.test("lib/environment neither calls Deno nor waits", () => {
  const files = filesIn("lib/environment");
  assert(files.length > 0);
  const isImpure = (file: string) =>
    /\b(?:Deno|await|async)\b/.test(Deno.readTextFileSync(`${PROJECT}/${file}`));
  assertEquals(files.filter(isImpure), []);
});
