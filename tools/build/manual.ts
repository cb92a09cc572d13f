import { lexer, type MarkedToken, type Token } from "marked";
import { RELEASE_DATE, VERSION } from "../../lib/version.ts";
import { PROJECT } from "./programs.ts";
import { TaskError } from "../task.ts";
import type { Tree } from "./tree.ts";

// A page is Markdown that begins "# name, alias(1) - purpose". A table of two columns becomes a
// list of terms, without its heading row.

const LINE_LENGTH = 78;

function unicodeEscape(character: string): string {
  const hexadecimal = (character.codePointAt(0) ?? 0).toString(16).toUpperCase();
  return `\\[u${hexadecimal.padStart(4, "0")}]`;
}

function escape(text: string): string {
  return text.replaceAll("\\", "\\e").replace(/[^\n -~]/gu, unicodeEscape);
}

/** Code must come out as it can be typed, without typographic dashes and quotes. */
function literal(text: string): string {
  const spellings: Record<string, string> = {
    "-": "\\-",
    "'": "\\(aq",
    "`": "\\(ga",
    "^": "\\(ha",
    "~": "\\(ti",
  };
  return escape(text).replace(/[-'`^~]/g, (character) => spellings[character] ?? character);
}

function unsupported(token: Token): never {
  throw new TaskError(`a manual page cannot hold this ${token.type}: ${token.raw}`);
}

function inline(tokens: Token[] = []): string {
  return (tokens as MarkedToken[]).map((token) => {
    if (token.type === "codespan") return `\\fB${literal(token.text)}\\fR`;
    if (token.type === "em") return `\\fI${inline(token.tokens)}\\fR`;
    if (token.type === "link") return inline(token.tokens);
    if (token.type === "text" && token.tokens) return inline(token.tokens);
    return token.type === "text" || token.type === "escape"
      ? escape(token.text)
      : unsupported(token);
  }).join("");
}

function asText(line: string): string {
  return /^[.']/.test(line) ? `\\&${line}` : line;
}

function filled(tokens: Token[]): string[] {
  const lines = inline(tokens).replace(/\s+/g, " ").match(
    new RegExp(`\\S.{0,${LINE_LENGTH - 3}}(?= |$)|\\S+`, "g"),
  );
  return (lines ?? []).map(asText);
}

function block(token: MarkedToken): string[] {
  switch (token.type) {
    case "space":
      return [];
    case "heading":
      return [
        token.depth === 2
          ? `.SH ${escape(token.text.toUpperCase())}`
          : `.SS ${inline(token.tokens)}`,
      ];
    case "paragraph":
      return [".PP", ...filled(token.tokens)];
    case "code":
      return [".PP", ".RS 2", ".nf", ...literal(token.text).split("\n").map(asText), ".fi", ".RE"];
    case "list":
      return token.items.flatMap(({ tokens }, index) => {
        const mark = token.ordered ? `${index + 1}.` : "\\(bu";
        return [`.IP ${mark} 3`, ...filled(tokens)];
      });
    case "table":
      if (token.header.length !== 2) unsupported(token);
      return token.rows.flatMap(([term, text]) => {
        return [".TP", `\\&${inline(term?.tokens)}`, ...filled(text?.tokens ?? [])];
      });
    default:
      return unsupported(token);
  }
}

function page(markdown: string): Tree {
  const [title, ...tokens] = lexer(markdown) as MarkedToken[];
  const heading = /^# (.*)\((\d)\) - (.*)/.exec(title?.raw ?? "");
  const [, list = "", section, purpose = ""] = heading ?? [];
  const [name = "", ...aliases] = list.split(", ");
  if (!name) throw new TaskError('a manual page must begin "# name(1) - purpose"');
  const content = [
    `.TH ${name.toUpperCase()} ${section} ${RELEASE_DATE} "lockers ${VERSION}"`,
    ...[".nh", ".ad l", ".SH NAME", `${list} \\- ${escape(purpose)}`],
    ...tokens.flatMap(block),
    "",
  ].join("\n").replace(/^(\.S[HS] .*\n)\.PP\n/gm, "$1");
  const file = `${name}.${section}`;
  const tree: Tree = { [`man${section}/${file}`]: { content } };
  for (const alias of aliases) tree[`man${section}/${alias}.${section}`] = { link: file };
  return tree;
}

/** The pages of `docs/man`, in roff, as they lie under a `man` directory. */
export async function manualPages(): Promise<Tree> {
  const tree: Tree = {};
  for await (const { name } of Deno.readDir(`${PROJECT}/docs/man`)) {
    Object.assign(tree, page(await Deno.readTextFile(`${PROJECT}/docs/man/${name}`)));
  }
  return tree;
}
