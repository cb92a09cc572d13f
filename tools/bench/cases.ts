/** One thing to time. Its shell code runs in the private machine that {@link SETUP} prepares. */
export interface Case {
  name: string;
  command: string;
  /** What its output must hold, so that a failure cannot pass for speed. */
  expect: string;
  /** Runs before it each time, off the clock. */
  reset?: string;
  /** Variables for it alone. */
  env?: string;
  /** A program without which it is left out. */
  needs?: string;
  /** The most that it may take, given the medians of the cases in milliseconds. */
  limit?: (median: (name: string) => number) => number;
}

/** How late each DNS answer comes. */
export const DNS_DELAY_MS = 20;

/** The case that the others are compared with. */
export const EMPTY = "empty Deno program (E)";

/** The case whose peak memory has a limit: twice that of {@link EMPTY}. */
export const LARGEST = "add of 200 new AFS lockers";

const packages = (count: number): string =>
  Array.from({ length: count }, (_, index) => `pkg${index + 1}`).join(" ");
const lastBin = (count: number): string => `/pkg${count}/arch/amd64_deb120/bin`;

/** The Hesiod records of the packages. */
export const ZONE = packages(200).split(" ")
  .map((name) => `${name}.filsys.ns.lab TXT "AFS /afs/lab.example/${name} w /mit/${name}"`).join(
    "\n",
  );

/** Makes the packages, their modulefiles, and the large tables. */
export const SETUP = String.raw`
unset DENO_DIR ATHENA_SYS ATHENA_SYS_COMPAT
export DENO_NO_UPDATE_CHECK=1 DENO_DISABLE_NODE_SHIM=1 MODULEPATH=/srv/modules
printf 'ID=debian\nVERSION_ID=12\n' > /srv/os-release; mount --bind /srv/os-release /etc/os-release
export ATHENA_SYS=amd64_deb120; export ATHENA_SYS_COMPAT=$(machtype -C)
cp /opt/project/fixtures/hesiod.conf /etc
mkdir -p /afs /srv/modules /srv/many; mount -t tmpfs -o mode=755 afs /afs; mount -t tmpfs -o mode=755 mit /mit
mkdir -p /afs/lab.example/pkg{1..200}/{arch/amd64_deb120/bin,man} /srv/many/l{1..2000}/arch/amd64_deb120/bin
for name in pkg{1..20}; do
  printf '#%%Module\nappend-path PATH %s/arch/amd64_deb120/bin\nappend-path MANPATH %s/man\n' /afs/lab.example/$name{,} > /srv/modules/$name
done
printf '#!/bin/sh\nexec sleep 0.03\n' > /opt/bin/aklog; chmod +x /opt/bin/aklog
: > /srv/empty.js
attach -qn pkg{1..20}
for size in 1000 2000; do LOCKER_PATH=/srv/many ATTACH_ROOT=/srv/table$size attach -q $(seq -f l%g $size); done
for size in 5000 10000; do
  for n in $(seq $((size / 2))); do echo "noallow ^no$n[a-z]*$"; echo "filesystem f$n LOC /srv/many/l1 w /mit/f$n"; done > /srv/$size.conf
done
cd /home/admin
`;

const fresh = { env: "ATTACH_ROOT=/srv/new", reset: "rm -rf /srv/new" };
const ofEmpty = (factor: number, extra = 0): NonNullable<Case["limit"]> => (median) =>
  factor * median(EMPTY) + extra;

/** At most twice the work of `half`, beyond starting, with a tenth for noise. */
const linear = (half: string): NonNullable<Case["limit"]> => (median) =>
  median(EMPTY) + 2.2 * (median(half) - median(EMPTY));

/** What is measured, in the order of the table. */
export const CASES: Case[] = [
  {
    name: EMPTY,
    command: "deno run -q --no-config --no-lock --no-prompt /srv/empty.js",
    expect: "",
  },
  {
    name: "athdir on one locker",
    command: "athdir /mit/pkg1",
    expect: lastBin(1),
    limit: ofEmpty(1.15),
  },
  {
    name: "add -a -n of 1 attached",
    command: "add -b -a -n pkg1",
    expect: lastBin(1),
    limit: ofEmpty(1.3),
  },
  {
    name: "add -a -n of 20 attached",
    command: `add -b -a -n ${packages(20)}`,
    expect: lastBin(20),
    limit: ofEmpty(1.4),
  },
  {
    name: "add of 20 new AFS lockers",
    command: `add -b ${packages(20)}`,
    expect: lastBin(20),
    ...fresh,
    limit: ofEmpty(2, 60),
  },
  {
    name: LARGEST,
    command: `add -b ${packages(200)}`,
    expect: lastBin(200),
    ...fresh,
    limit: (median) => 4 * median("add of 20 new AFS lockers"),
  },
  {
    name: "modules: load 1",
    command: "modulecmd sh load pkg1",
    expect: lastBin(1),
    needs: "modulecmd",
  },
  {
    name: "modules: load 20",
    command: `modulecmd sh load ${packages(20)}`,
    expect: lastBin(20),
    needs: "modulecmd",
  },
  {
    name: "hesinfo and aklog, once",
    command: "sh -c 'hesinfo pkg1 filsys && aklog'",
    expect: "/mit/pkg1",
    needs: "hesinfo",
  },
  {
    name: "hesinfo and aklog, 20 in turn",
    command: `sh -c 'for p in ${packages(20)}; do hesinfo $p filsys && aklog; done'`,
    expect: "/mit/pkg20",
    needs: "hesinfo",
  },
  {
    name: "add of 1 among 2,000 entries",
    command: "add -b l1",
    env: "ATTACH_ROOT=/srv/table2000",
    expect: "/l1/arch",
  },
  {
    name: "list 1,000 entries",
    command: "attach",
    env: "ATTACH_ROOT=/srv/table1000",
    expect: "l1000",
  },
  {
    name: "list 2,000 entries",
    command: "attach",
    env: "ATTACH_ROOT=/srv/table2000",
    expect: "l2000",
    limit: linear("list 1,000 entries"),
  },
  {
    name: "attach.conf of 5,000 lines",
    command: "add -b -a -n pkg1",
    env: "ATTACH_CONF=/srv/5000.conf",
    expect: lastBin(1),
  },
  {
    name: "attach.conf of 10,000 lines",
    command: "add -b -a -n pkg1",
    env: "ATTACH_CONF=/srv/10000.conf",
    expect: lastBin(1),
    limit: linear("attach.conf of 5,000 lines"),
  },
];
