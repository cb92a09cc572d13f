import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { dirname } from "@std/path";
import { spellingsOf } from "../../cli/common/options.ts";
import { COMMANDS } from "../../tools/build/commands.ts";
import { manualPages } from "../../tools/build/manual.ts";
import { PROJECT } from "../../tools/build/programs.ts";
import { run } from "../support/commands.ts";
import { testWith } from "../support/needs.ts";

async function roffOf(page: string): Promise<string> {
  const item = (await manualPages())[page];
  assert(item, `there is no ${page}`);
  return "link" in item ? await roffOf(`${dirname(page)}/${item.link}`) : item.content as string;
}

testWith(
  ["mandoc"],
  "the pages pass mandoc's lint, and code comes out as it is typed",
  async () => {
    for (const page of Object.keys(await manualPages())) {
      assertEquals(await run(["mandoc", "-T", "lint"], { input: await roffOf(page) }), {
        code: 0,
        stdout: "",
        stderr: "",
      }, page);
    }
    const { stdout } = await run(["mandoc", "-T", "utf8"], { input: await roffOf("man1/add.1") });
    assertStringIncludes(stdout, "alias add 'eval `attach -Padd \\!:*`'");
  },
);

Deno.test("every command has a page that names each of its options", async () => {
  for (const [name, { syntax }] of Object.entries(COMMANDS)) {
    const page = (await roffOf(`man1/${name}.1`)).replaceAll("\\-", "-");
    for (const spelling of syntax.options.flatMap(spellingsOf)) {
      assert(page.includes(`\\fB${spelling}\\fR`), `${name} ${spelling}`);
    }
  }
});

Deno.test("every link in the documentation leads to a file", async () => {
  for (const directory of ["", "/docs", "/docs/man"].map((path) => PROJECT + path)) {
    for (
      const { name } of [...Deno.readDirSync(directory)].filter(({ name }) => name.endsWith(".md"))
    ) {
      for (
        const [, target] of (await Deno.readTextFile(`${directory}/${name}`)).matchAll(
          /\]\(([^)#]+)[^)]*\)/g,
        )
      ) {
        assert((await Deno.stat(`${directory}/${target}`)).isFile);
      }
    }
  }
});
