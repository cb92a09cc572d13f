import { assertEquals } from "@std/assert";
import { applyEdit, type Edit } from "../../../lib/environment/edit.ts";
import { hasSystemElement } from "../../../lib/environment/path_list.ts";
import { HOME_MARK } from "../../../lib/os/environment.ts";
import type { Conditions, SavedFile, SavedVariable } from "../../../lib/shell/shell.ts";
import { SHELLS as SYNTAXES } from "../../../lib/shell/shells.ts";
import { run } from "../../support/commands.ts";
import { testWith } from "../../support/needs.ts";
import { SHELLS } from "../../support/shells.ts";

type Variables = Record<string, string | undefined>;

const CONDITIONS: Conditions = {
  platform: { sysname: "vax", release: "none", loader: "/", otherLoader: "/nonexistent" },
  directories: ["/"],
  owned: [],
  absent: ["/nonexistent"],
  links: [],
};

function variable(name: string, more: Partial<SavedVariable>): SavedVariable {
  return {
    name,
    old: `OLD_${name}`,
    oldEnd: ";",
    front: [],
    back: [],
    hasSystemElement: hasSystemElement(name),
    endsEmpty: name === "INFOPATH",
    ...more,
  };
}

/** What the real `add` makes of `value`. */
function edited({ name, front, back }: SavedVariable, value: string | undefined) {
  const edit = (action: Edit["action"]) => (value: string) => ({ action, variable: name, value });
  return [...front.toReversed().map(edit("prepend")), ...back.map(edit("append"))]
    .reduce<string | undefined>(applyEdit, value);
}

for (const shell of SHELLS) {
  const isCsh = shell.name.endsWith("csh");
  const syntax = SYNTAXES.get(shell.name)!;

  /** The environment after the code has run twice. `REAL` is set if it has called the command. */
  const resume = async (more: Partial<SavedFile>, start: Variables, first = "") => {
    const code = syntax.savedFileCode({
      conditions: CONDITIONS,
      listing: variable("ADDED", { back: ["x"] }),
      variables: [],
      bookkeeping: [["ADDED", "x"]],
      command: ["/bin/echo", syntax.export("REAL", "1")],
      ...more,
    });
    const file = await Deno.makeTempFile();
    await Deno.writeTextFile(file, `${code}\n`);
    const source = `${isCsh || shell.name === "fish" ? "source" : "."} ${file}`;
    const strict = shell.init.startsWith("set -eu") ? "set -eu" : "";
    const given = Object.entries({ ATHENA_SYS: "vax", HOME: "/tmp", ...start });
    const { stdout, stderr } = await run(shell.command, {
      clearEnv: true,
      env: Object.fromEntries(given.filter(([, value]) => value !== undefined)) as never,
      input: [strict, first, source, source, "/usr/bin/env", ""].join("\n"),
    });
    await Deno.remove(file);
    assertEquals(stderr, "");
    return Object.fromEntries(stdout.split("\n").map((line) => line.split(/=(.*)/)));
  };
  const setHome = (home: string | undefined) =>
    home === undefined ? syntax.unset("HOME") : syntax.export("HOME", home);
  const test = (name: string, fn: () => Promise<void>) =>
    testWith(shell.command.slice(0, 1), `${shell.name}: a saved file ${name}`, fn);

  test("edits lists as add does, and keeps the same old values", async () => {
    const settled = [undefined, "", "/x", "/x:", ":/x", "/x::/y", "/d:/x:/d", "/a:/b", "/a:/b:/x:"];
    const toMove = ["/b:/a", "/x:/a", "/a:/x", "/a:/b:/a", "/a:/b:/x:/b:", "/a:/bb"];
    const ends = { front: ["/a", "/b"], back: ["/c", "/d"] };
    for (const part of [ends, { front: ends.front }, { back: ends.back }]) {
      const variables = ["LIST", "MANPATH", "INFOPATH"].map((name) => variable(name, part));
      for (const value of [...settled, ...toMove]) {
        const env = await resume({ variables }, { LIST: value, MANPATH: value, INFOPATH: value });
        const needsAdd = isCsh && "front" in part && toMove.includes(value!);
        assertEquals("REAL" in env, needsAdd, value);
        for (const one of needsAdd ? [] : variables) {
          const old = value === undefined ? undefined : `${value};`;
          assertEquals([env[one.name], env[one.old]], [edited(one, value), old], one.name);
        }
      }
    }
  });

  test("puts an element back in front when it is sourced again", async () => {
    const variables = [variable("LIST", { front: ["/a"] })];
    const env = await resume({ variables }, { ADDED: "x", LIST: "/x:/a" });
    assertEquals([env.LIST, env.REAL], isCsh ? ["/x:/a", "1"] : ["/a:/x", undefined]);
  });

  test("starts an empty list from its fallback", async () => {
    const variables = [variable("DIRS", { front: ["/a"], back: ["/t"], fallback: "/s:/t" })];
    const results = [];
    for (const DIRS of [undefined, "", "/x"]) {
      const env = await resume({ variables }, { DIRS });
      results.push([env.DIRS, env.OLD_DIRS]);
    }
    assertEquals(results, [["/a:/s:/t", undefined], ["/a:/s:/t", ";"], ["/a:/x:/t", "/x;"]]);
  });

  test("takes the home of whoever sources it, if that is a plain one", async () => {
    const saved: Partial<SavedFile> = {
      variables: [
        variable("WORK", { value: `${HOME_MARK}/w ${HOME_MARK}` }),
        variable("LIST", { front: [`${HOME_MARK}/a`], back: [HOME_MARK] }),
      ],
      bookkeeping: [["ADDED", "x"], ["RECORD", `s,${HOME_MARK}x`]],
    };
    const home = `/it's  "a" $b; \\c!`;
    const { WORK, LIST, RECORD, REAL } = await resume(saved, { LIST: "/x" }, setHome(home));
    assertEquals(
      [WORK, LIST, RECORD, REAL],
      [`${home}/w ${home}`, `${home}/a:/x:${home}`, `s,${home}x`, undefined],
    );
    const patterns = isCsh ? ["/a*", "/a?", "/[a]", "/{a"] : [];
    for (const odd of [undefined, "", "here", "/a:b", "/a,b", "/100%", ...patterns]) {
      const { WORK, REAL } = await resume(saved, { LIST: "/x" }, setHome(odd));
      assertEquals([WORK, REAL], [undefined, "1"], odd);
    }
    assertEquals((await resume({}, {}, setHome(undefined))).REAL, undefined);
  });

  test("calls add unless the paths that should be the user's are", async () => {
    const mine = await Deno.makeTempDir();
    const others = await Deno.makeTempDir();
    if (Deno.uid() === 0) await Deno.chown(others, 1, 1);
    const results = [];
    for (const path of [mine, Deno.uid() === 0 ? others : "/", "/nonexistent"]) {
      results.push((await resume({ conditions: { ...CONDITIONS, owned: [mine, path] } }, {})).REAL);
    }
    await Promise.all([Deno.remove(mine), Deno.remove(others)]);
    assertEquals(results, [undefined, "1", "1"]);
  });
}
