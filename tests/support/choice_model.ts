// What "choosing together" means, by trying every combination. It shares no code with lib/.

export interface Version {
  name: string;
  version: string;
  /** Each is `NAME`, `NAME/RELEASE` or `NAME/VERSION`. */
  needs: string[];
  conflicts: string[];
}

/** For each name, its versions in the order of their candidates: the usual one first. */
export type Tree = Map<string, Version[]>;

export interface Present extends Version {
  named: boolean;
  pinned: boolean;
}

type Combination = Map<string, Version>;

export const labelOf = ({ name, version }: Version) => `${name}/${version}`;
const nameIn = (word: string) => word.split("/")[0]!;

export const meets = (one: Version, word: string) =>
  [one.name, labelOf(one), labelOf(one).replace(/-.*/, "")].includes(word);

export const conflict = (a: Version, b: Version) =>
  a.name !== b.name &&
  (a.conflicts.some((word) => meets(b, word)) || b.conflicts.some((word) => meets(a, word)));

/** Versions are a digit, or a digit and a letter: the highest is the last in the alphabet. */
export function candidates(tree: Tree, word: string) {
  const fitting = tree.get(nameIn(word))!.filter((one) => meets(one, word));
  return word.includes("/") ? fitting.sort((a, b) => a.version < b.version ? 1 : -1) : fitting;
}

/** Every way to give versions to `goals` and their needs, in the order in which they count. */
function* combinations(
  tree: Tree,
  present: Present[],
  [goal, ...rest]: { word: string; isNeed: boolean }[],
  chosen: Combination,
): Generator<Combination> {
  if (!goal) return yield chosen;
  const held = chosen.get(nameIn(goal.word));
  if (held) {
    if (meets(held, goal.word)) yield* combinations(tree, present, rest, chosen);
    return;
  }
  const added = present.filter((one) => goal.isNeed && meets(one, goal.word));
  for (const one of [...added, ...candidates(tree, goal.word)]) {
    const needs = one.needs.map((word) => ({ word, isNeed: true }));
    yield* combinations(tree, present, [...needs, ...rest], new Map(chosen).set(one.name, one));
  }
}

/** The added lockers that `chosen` neither replaces nor leaves as orphans. */
function staying(present: Present[], chosen: Combination) {
  const others = present.filter(({ name }) => !chosen.has(name));
  const held = new Set<Version>([...chosen.values(), ...others.filter(({ named }) => named)]);
  for (const { needs } of held) {
    for (const one of others) if (needs.map(nameIn).includes(one.name)) held.add(one);
  }
  return others.filter((one) => held.has(one));
}

function isSound(present: Present[], words: string[], chosen: Combination) {
  const stay = staying(present, chosen);
  return [...chosen.values()].every((one) => {
    if ([...chosen.values(), ...stay].some((other) => conflict(one, other))) return false;
    const old = present.find(({ name }) => name === one.name);
    if (!old || old.version === one.version || words.map(nameIn).includes(one.name)) return true;
    const isNeeded = stay.some(({ needs }) =>
      needs.some((need) => meets(old, need) && !meets(one, need))
    );
    return !old.pinned && !isNeeded;
  });
}

function soundOnes(tree: Tree, present: Present[], all: string[]) {
  const lastWith = (word: string) => all.findLast((other) => other.startsWith(`${nameIn(word)}/`));
  const words = all.filter((word) => !word.includes("/") || word === lastWith(word));
  const goals = words.map((word) => ({ word, isNeed: false }));
  return [...combinations(tree, present, goals, new Map())]
    .filter((chosen) => isSound(present, words, chosen));
}

/** The versions that `add WORDS` must give, and the words that must fail. */
export function expected(tree: Tree, present: Present[], all: string[]) {
  const words = [...all];
  const failing: string[] = [];
  while (!soundOnes(tree, present, words).length) {
    const index = words.findIndex((_, end) =>
      !soundOnes(tree, present, words.slice(0, end + 1)).length
    );
    failing.push(...words.splice(index, 1));
  }
  let sound = soundOnes(tree, present, words);
  for (const name of words.filter((word) => !word.includes("/"))) {
    const keeping = sound.filter((chosen) =>
      staying(present, chosen).flatMap(({ needs }) => needs)
        .every((need) => nameIn(need) !== name || meets(chosen.get(name)!, need))
    );
    if (keeping.length) sound = keeping;
  }
  return { chosen: [...sound[0]!.values()], failing };
}
