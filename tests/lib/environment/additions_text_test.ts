import { assert, assertEquals } from "@std/assert";
import { formatAdditions, parseAdditions } from "../../../lib/environment/additions_text.ts";
import { locker } from "../../support/memory.ts";

const gcc = { ...locker("gcc/12", "needs gmp/6", "set CC a:b,c'$"), named: true };
const edits = gcc.edits.map((edit) => ({ ...edit, owner: "gcc" }));
const TEXT = formatAdditions({ lockers: [gcc], edits });

Deno.test("the record has the stored format, and reads back", () => {
  assertEquals(TEXT, "Lgcc=12,Z60,Fn,T/sw/gcc/12,Ngmp=6,P:p0,PATH,^/bin:s0,CC,a%3Ab%2Cc%27%24");
  const read = parseAdditions(TEXT);
  assertEquals([read.edits, read.isDamaged], [edits, false]);
  assertEquals(read.lockers[0]?.needs, gcc.needs);
});

Deno.test("a record that is cut anywhere after its length is noticed, and gives no half edit", () => {
  for (let end = TEXT.indexOf(",F"); end < TEXT.length; end++) {
    const read = parseAdditions(TEXT.slice(0, end));
    assert(read.isDamaged, `at ${end}`);
    assertEquals(read.edits, edits.slice(0, read.edits.length));
  }
});
