import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { dirname } from "@std/path";
import { lexer, type MarkedToken } from "marked";
import { spellingsOf } from "../../cli/common/options.ts";
import { COMMANDS } from "../../tools/build/commands.ts";
import { manualPages } from "../../tools/build/manual.ts";
import { PROJECT } from "../../tools/build/programs.ts";
import { openBox, run } from "../support/commands.ts";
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

Deno.test("only add(1) tells of the options that our own code passes", async () => {
  await using box = await openBox();
  const help = await box.sh("add --help 2>&1");
  assertStringIncludes(help, "--init SHELL");
  const page = (await roffOf("man1/add.1")).replaceAll("\\-", "-");
  const sections = page.split(/^\.SH /m);
  const sectionOf = (title: string) => sections.find((text) => text.startsWith(title)) ?? "";
  for (const option of ["--inherited", "--restore", "--names", "--shell"]) {
    assert(!help.includes(option), option);
    assert(!sectionOf("OPTIONS").includes(option), option);
    assertStringIncludes(sectionOf("INTERNAL OPTIONS"), option);
    const complaint = await box.sh(`add ${option}x 2>&1`);
    assertStringIncludes(complaint, `unknown option ${option}x`);
    assert(!complaint.replace(`${option}x`, "").includes(option), complaint);
  }
  assertStringIncludes(await box.sh("add --removex 2>&1"), "--remove?");
});

/** The anchors that the headings of `markdown` get. */
function anchorsOf(markdown: string): string[] {
  return (lexer(markdown) as MarkedToken[])
    .filter((token) => token.type === "heading")
    .map(({ text }) => text.toLowerCase().replace(/[^\w -]/g, "").replaceAll(" ", "-"));
}

Deno.test("every link in the documentation leads to a file, and to a heading if it names one", () => {
  for (const directory of ["", "/docs", "/docs/man"].map((path) => PROJECT + path)) {
    const pages = [...Deno.readDirSync(directory)].filter(({ name }) => name.endsWith(".md"));
    for (const { name } of pages) {
      const links = Deno.readTextFileSync(`${directory}/${name}`).matchAll(
        /\]\((?!https:)([^)]+)\)/g,
      );
      for (const [, link = ""] of links) {
        const [file, anchor] = link.split("#");
        const target = Deno.readTextFileSync(`${directory}/${file || name}`);
        if (anchor) assert(anchorsOf(target).includes(anchor), `${name}: ${link}`);
      }
    }
  }
});
