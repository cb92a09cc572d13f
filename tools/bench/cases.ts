/** One thing to time. Its shell code runs in the private machine that setup.sh prepares. */
export interface Case {
  name: string;
  command: string;
  /** What its output must hold, so that a failure cannot pass for speed. */
  expect: string;
  /** Runs before it each time, off the clock. */
  reset?: string;
  /** Variables for it alone. */
  env?: string;
  /** It runs on a machine with `/afs` mounted, where every look at a locker is scouted. */
  afs?: boolean;
  /** A program without which it is left out. */
  needs?: string;
  /** The case that it is compared with, besides the empty program. */
  peer?: string;
  /** It is not ours, or the earlier revision cannot do it. */
  alone?: boolean;
}

/** How late each DNS answer comes. */
export const DNS_DELAY_MS = 20;

/** The case that the others are compared with. */
export const EMPTY = "empty Deno program (E)";

const packages = (count: number): string =>
  Array.from({ length: count }, (_, index) => `pkg${index + 1}`).join(" ");
const lastBin = (count: number): string => `/pkg${count}/arch/amd64_deb120/bin`;

/** The Hesiod records of the packages. */
export const ZONE = packages(200).split(" ")
  .map((name) => `${name}.filsys.ns.lab TXT "AFS /afs/lab.example/${name} w /mit/${name}"`).join(
    "\n",
  );

const LAB = "LOCKER_PATH=/srv/lab/sw MODULEPATH=/srv/lab/modules";
const labPackages = (count: number): string => packages(count).replaceAll("pkg", "p");

/** A whole login: bash starts, runs `code`, and shows what the last of `count` packages set. */
const login = (code: string, count = 20): Omit<Case, "name"> => ({
  command: `bash -c '${code}; echo $P${count}_HOME'`,
  env: LAB,
  expect: `/p${count}/2.0`,
  alone: true,
});

const search = (size: number, tree: string): Case => ({
  name: `add --list WORD among ${size}`,
  command: `sh -c 'exec add --list "number 77." 2>&1'`,
  env: `LOCKER_PATH=${tree}/sw ATTACH_ROOT=/srv/none`,
  expect: "p77 ",
  alone: true,
});

const fresh = { env: "ATTACH_ROOT=/srv/new", reset: "rm -rf /srv/new", afs: true };

/** What is measured, in the order of the table. */
export const CASES: Case[] = [
  {
    name: EMPTY,
    command: "deno run -q --no-config --no-lock --no-prompt /srv/empty.js",
    expect: "",
    alone: true,
  },
  {
    name: "login with 20 packages",
    ...login(`eval "$(add --init bash ${labPackages(20)})"`),
    peer: "modules: login with 20",
  },
  {
    name: "modules: login with 20",
    ...login(
      `. /usr/share/modules/init/bash; MODULEPATH=/srv/lab/modules; module load ${labPackages(20)}`,
    ),
    needs: "modulecmd",
  },
  {
    name: "login with 200 packages",
    ...login(`eval "$(add --init bash ${labPackages(200)})"`, 200),
    peer: "login with 20 packages",
  },
  { name: "login from a saved file", ...login(". /srv/saved"), peer: "a bare bash" },
  { name: "a bare bash", ...login(":"), expect: "" },
  { ...search(1000, "/srv/lab"), peer: "modules: search among 1000" },
  {
    name: "modules: search among 1000",
    command: `sh -c 'exec modulecmd sh search "number 77." 2>&1'`,
    env: LAB,
    expect: "p77/2.0",
    needs: "modulecmd",
    alone: true,
  },
  { ...search(10000, "/srv/large"), peer: "add --list WORD among 1000" },
  ...[10, 100].map((length) => ({
    name: `a chain of ${length} needs`,
    command: `add -b c${length}`,
    env: "LOCKER_PATH=/srv/chain",
    expect: "/c1/bin",
    alone: true,
    ...length > 10 && { peer: "a chain of 10 needs" },
  })),
  { name: "athdir on one locker", command: "athdir /mit/pkg1", expect: lastBin(1) },
  ...[1, 20].flatMap((count) => [
    {
      name: `add -a -n of ${count} attached`,
      command: `add -b -a -n ${packages(count)}`,
      expect: lastBin(count),
      peer: `modules: load ${count}`,
    },
    {
      name: `modules: load ${count}`,
      command: `modulecmd sh load ${packages(count)}`,
      expect: lastBin(count),
      needs: "modulecmd",
      alone: true,
    },
  ]),
  {
    name: "add -a -n of 20 attached, in AFS",
    command: `add -b -a -n ${packages(20)}`,
    expect: lastBin(20),
    afs: true,
  },
  {
    afs: true,
    name: "add of 20 attached, with aklog",
    command: `add -b ${packages(20)}`,
    expect: lastBin(20),
  },
  {
    name: "add of 20 new AFS lockers",
    command: `add -b ${packages(20)}`,
    expect: lastBin(20),
    peer: "hesinfo and aklog, 20 in turn",
    ...fresh,
  },
  {
    name: "hesinfo and aklog, 20 in turn",
    command: `sh -c 'for p in ${packages(20)}; do hesinfo $p filsys && aklog; done'`,
    expect: "/mit/pkg20",
    needs: "hesinfo",
    alone: true,
  },
  {
    name: "add of 200 new AFS lockers",
    command: `add -b ${packages(200)}`,
    expect: lastBin(200),
    ...fresh,
  },
  {
    name: "add of 1 among 2,000 entries",
    command: "add -b l1",
    env: "ATTACH_ROOT=/srv/table2000",
    expect: "/l1/arch",
  },
  ...[1000, 2000].map((size) => ({
    name: `list ${size} entries`,
    command: "attach",
    env: `ATTACH_ROOT=/srv/table${size}`,
    expect: `l${size}`,
  })),
  ...[5000, 10000].map((size) => ({
    name: `attach.conf of ${size} lines`,
    command: "add -b -a -n pkg1",
    env: `ATTACH_CONF=/srv/${size}.conf`,
    expect: lastBin(1),
  })),
];
