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

/** What is measured, in the order of the table. */
export const CASES: Case[] = [
  {
    name: EMPTY,
    command: "deno run -q --no-config --no-lock --no-prompt /srv/empty.js",
    expect: "",
    alone: true,
  },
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
