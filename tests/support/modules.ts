import { SOFTWARE_SETUP } from "./commands.ts";

export const TOOLS = { Modules: "/usr/share/modules", Lmod: "/usr/share/lmod/lmod" };

/** The first lines of a transcript that imports with the tool at `home`. */
export function setupFor(home: string) {
  return `${SOFTWARE_SETUP}
  $ cd ..; export MODULESHOME=${home} MODULEPATH=$PWD/mf LOCKER_PATH=$PWD/sw
  $ mf() { name=$1; shift; lines "mf/$name" '#%Module' "$@"; }
  $ import() { t add --import sw "$@" 2>/dev/null; }
  $ body() { for name; do sed 1d sw/$name/locker.conf; done; }`;
}
