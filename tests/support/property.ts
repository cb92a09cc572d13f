import fc from "fast-check";

/** The same cases at every run, unless SEED chooses others. SCALE multiplies their number. */
export function runs(count: number) {
  return {
    seed: Number(Deno.env.get("SEED") ?? 1998),
    numRuns: count * Number(Deno.env.get("SCALE") ?? 1),
  };
}

/** Text that is mostly made of `pieces`, as random characters seldom get far into a parser. */
export function textOf(pieces: string[], maxLength = 12) {
  const unit = fc.oneof(
    { weight: 12, arbitrary: fc.constantFrom(...pieces) },
    { weight: 1, arbitrary: fc.string({ unit: "binary-ascii", minLength: 1, maxLength: 1 }) },
    { weight: 1, arbitrary: fc.string({ unit: "binary", minLength: 1, maxLength: 1 }) },
  );
  return fc.array(unit, { maxLength, size: "max" }).map((units) => units.join(""));
}
