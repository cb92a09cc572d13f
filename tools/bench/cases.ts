/** One thing to time. Its shell code runs as alice, in the private machine that setup.sh prepares. */
export interface Case {
  name: string;
  /** One simple command. Its standard output and error go to a file. */
  command: string;
  /** What its output must hold, so that a failure cannot pass for speed. */
  expect: string;
  /** How many times the output must hold that, if it matters. */
  times?: number;
  /** Runs once before the rounds. Each case has a personal root of its own for each build. */
  prepare?: string;
  /** Runs before it each time, off the clock. */
  reset?: string;
  /** Variables for it alone. */
  env?: Record<string, string>;
  /** It runs on a machine with `/afs` mounted, where a probe process makes each call first. */
  afs?: boolean;
  /** A program without which it is left out. */
  needs?: string;
  /** The case that it is compared with, besides the empty program. */
  peer?: string;
  /** It runs no command of ours, so it is the same for every build. */
  foreign?: boolean;
  /** The earlier revision is left out, as the last release takes a minute for it. */
  skipsEarlier?: boolean;
  /** The binaries do it too. */
  main?: boolean;
}

/** How late each DNS answer comes. */
export const DNS_DELAY_MS = 20;

/** What the scripts are compared with. Its cache and variables are like those of the launcher. */
export const EMPTY: Case = {
  name: "empty Deno program (E)",
  command: "deno run -q --no-config --no-lock --no-prompt /srv/empty.js",
  expect: "",
  env: {
    HOME: "/nonexistent",
    DENO_DIR: "/tmp/empty-cache",
    DENO_NO_UPDATE_CHECK: "1",
    DENO_DISABLE_NODE_SHIM: "1",
    DENO_LOG: "off",
  },
  foreign: true,
};

/** What the binaries are compared with. */
export const EMPTY_BINARY: Case = {
  name: "empty compiled program (C)",
  command: "empty",
  expect: "",
};

const packages = (count: number): string =>
  Array.from({ length: count }, (_, index) => `pkg${index + 1}`).join(" ");
const lastBin = (count: number): string => `/pkg${count}/arch/amd64_deb120/bin`;

/** The Hesiod records of the packages. */
export const ZONE = packages(200).split(" ")
  .map((name) => `${name}.filsys.ns.lab TXT "AFS /afs/lab.example/${name} w /mit/${name}"`).join(
    "\n",
  );

const LAB = { LOCKER_PATH: "/srv/lab/sw", MODULEPATH: "/srv/lab/modules" };
const MODULES = { env: LAB, needs: "modulecmd", foreign: true };
const labPackages = (count: number): string => packages(count).replaceAll("pkg", "p");

/** A whole login: bash starts, runs `code`, and shows what the last of `count` packages set. */
const login = (code: string, count = 20): Omit<Case, "name"> => ({
  command: `bash -c '${code}; echo "home=$P${count}_HOME"'`,
  env: LAB,
  expect: `home=/srv/lab/sw/p${count}/2.0`,
});

/** What `setup` writes. An earlier release has no such file, and so runs `--init` as its page said. */
const PROFILE = '. "/opt/profile.d/${BUILD}.sh"';

const init = (count: number): string => `eval "$(add --init bash ${labPackages(count)})"`;

const search = (size: number, tree: string): Case => ({
  name: `add --list WORD among ${size}`,
  command: `add --list "number 77."`,
  env: { LOCKER_PATH: `${tree}/sw` },
  expect: "Package number 77.",
});

const chain = (length: number): Case => ({
  name: `a chain of ${length} needs`,
  command: `add -b c${length}`,
  env: { LOCKER_PATH: "/srv/chain" },
  expect: "/c1/bin",
});

/** Runs `code` in a bash that has `count` builds for gcc/11 added. */
const withBuilds = (count: number, code: string): Pick<Case, "prepare" | "command" | "env"> => ({
  prepare: `mkdir -p "$XDG_STATE_HOME" && eval "$(add -b gcc/11 ${labPackages(count)})" && ` +
    `export -p | grep -E ' (PATH|LOCKERS_\\w+)=' > "$XDG_STATE_HOME/added"`,
  command: `bash -c '. "$XDG_STATE_HOME/added"; ${code}'`,
  env: { LOCKER_PATH: "/srv/builds" },
});

const switching = (count: number): Case => ({
  name: `a switch of gcc under ${count} builds`,
  ...withBuilds(count, "exec add -b gcc/12"),
  expect: `/p${count}/1/gcc12/bin`,
});

const refreshing = (count: number): Case => ({
  name: `add --refresh of ${count}`,
  ...withBuilds(count, "PATH=${PATH##*/gcc/11/bin:}; exec add -b --refresh"),
  expect: `/p${count}/1/gcc11/bin`,
});

/** `add` with `flags`, of `count` Athena lockers that are attached already. */
const attached = (flags: string, count: number): Omit<Case, "name"> => ({
  prepare: `attach -qn ${packages(count)}`,
  command: `add ${flags} ${packages(count)}`,
  expect: lastBin(count),
});

const fresh = (count: number): Case => ({
  name: `add of ${count} new AFS lockers`,
  command: `add -b ${packages(count)}`,
  expect: lastBin(count),
  reset: 'rm -rf "$XDG_STATE_HOME"',
  afs: true,
});

const LARGE_TABLE = "LOCKER_PATH=/srv/many attach -q l{1..1000}";

/** What is measured, in the order of the table. */
export const CASES: Case[] = [
  EMPTY,
  {
    name: "add --list of 1000",
    command: "add --list",
    env: LAB,
    expect: "1.0, 2.0 (default)",
    times: 1000,
    peer: "modules: avail of 1000",
    main: true,
  },
  {
    name: "modules: avail of 1000",
    command: "modulecmd bash avail",
    expect: "/2.0",
    times: 1000,
    ...MODULES,
  },
  {
    name: "login with 20 packages",
    ...login(init(20)),
    peer: "modules: login with 20",
    main: true,
  },
  {
    name: "login with 20, after setup",
    ...login(`${PROFILE}; add ${labPackages(20)}`),
    peer: "modules: login with 20",
  },
  { name: "a shell that adds nothing", ...login(PROFILE), expect: "home=", peer: "a bare bash" },
  {
    name: "modules: login with 20",
    ...login(
      `. /usr/share/modules/init/bash; MODULEPATH=/srv/lab/modules; module load ${labPackages(20)}`,
    ),
    ...MODULES,
  },
  {
    name: "add of one package",
    command: "add -b p1",
    env: LAB,
    expect: "/srv/lab/sw/p1/2.0/bin",
    peer: "modules: load of one package",
    main: true,
  },
  {
    name: "add of one, without a cache",
    // The launcher does without under any limit on the size of files.
    command: `sh -c 'ulimit -f 100000; exec add -b p1'`,
    env: LAB,
    expect: "/srv/lab/sw/p1/2.0/bin",
  },
  {
    name: "modules: load of one package",
    command: "modulecmd bash load p1",
    expect: "/srv/lab/sw/p1/2.0/bin",
    ...MODULES,
  },
  {
    name: "add -a -n of 20 attached",
    ...attached("-b -a -n", 20),
    peer: "modules: load of 20 lockers",
    main: true,
  },
  {
    name: "modules: load of 20 lockers",
    command: `modulecmd bash load ${packages(20)}`,
    expect: lastBin(20),
    ...MODULES,
    env: { MODULEPATH: "/srv/modules" },
  },
  { name: "login with 200 packages", ...login(init(200), 200), peer: "login with 20 packages" },
  {
    name: "login from a saved file",
    prepare: `mkdir -p "$XDG_STATE_HOME" && ${init(20)} && add --save "$XDG_STATE_HOME/saved"`,
    ...login('. "$XDG_STATE_HOME/saved"'),
    peer: "a bare bash",
  },
  { name: "a bare bash", ...login(":"), expect: "home=", foreign: true },
  { ...search(1000, "/srv/lab"), peer: "modules: search among 1000" },
  {
    name: "modules: search among 1000",
    command: `modulecmd bash search "number 77."`,
    expect: "p77/2.0",
    ...MODULES,
  },
  { ...search(10000, "/srv/large"), peer: "add --list WORD among 1000" },
  switching(20),
  { ...switching(200), peer: "a switch of gcc under 20 builds", skipsEarlier: true },
  refreshing(20),
  { ...refreshing(200), peer: "add --refresh of 20", skipsEarlier: true },
  chain(10),
  { ...chain(100), peer: "a chain of 10 needs" },
  {
    name: "athdir on one locker",
    prepare: "attach -qn pkg1",
    command: 'athdir "$XDG_STATE_HOME/lockers/mit/pkg1"',
    expect: lastBin(1),
    main: true,
  },
  { name: "add -a -n of 1 attached", ...attached("-b -a -n", 1) },
  { name: "add -a -n of 20 attached, in AFS", ...attached("-b -a -n", 20), afs: true },
  { name: "add of 20 attached, with aklog", ...attached("-b", 20), afs: true },
  fresh(1),
  { ...fresh(20), peer: "hesinfo and aklog, 20 in turn" },
  {
    name: "hesinfo and aklog, 20 in turn",
    command: `sh -c 'for p in ${packages(20)}; do hesinfo $p filsys && aklog; done'`,
    expect: "/mit/pkg",
    times: 20,
    needs: "hesinfo",
    foreign: true,
  },
  { ...fresh(200), peer: "add of 20 new AFS lockers" },
  {
    name: "add of 1 among 1000 entries",
    prepare: LARGE_TABLE,
    command: "add -b l1",
    expect: "/l1/arch",
  },
  { name: "list 1000 entries", prepare: LARGE_TABLE, command: "attach", expect: "l1000" },
  {
    name: "attach.conf of 10000 lines",
    ...attached("-b -a -n", 1),
    env: { ATTACH_CONF: "/srv/large.conf" },
  },
];
