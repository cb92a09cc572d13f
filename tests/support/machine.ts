// The first lines of transcripts that follow the docs to set a machine up.
import { denoDirectory } from "../../tools/task.ts";

// The workstation has no network, so the install uses the packages that Deno has fetched.
export const INSTALLING = { denoDir: denoDirectory() };
await import("../../tools/install/layout.ts");

/**
 * A machine without Modules or lockers, with some software, and a `hello` in /usr/bin too.
 * `blocks PAGE FROM TO [LANGUAGE]` prints a page's code between two headings, and `follow` runs it.
 */
export const MACHINE = String.raw`
  $ fence=$(printf '\140\140\140')
  $ blocks() { sed -n "/^#* $2/,/^## $3/p" /opt/project/docs/$1.md |
  >   awk -v fence=$fence -v language=$4 'index($0, fence) == 1 { inside = !inside; wanted = inside && $0 == fence language; next } wanted'; }
  $ in_checkout() { (cd /opt/project; PATH=/usr/local/bin:$PATH DENO_DIR=/opt/cache "$@" &> /run/said) || cat /run/said; }
  $ follow() { blocks site "$1" "$2" sh > /run/steps; in_checkout bash -e /run/steps; }
  $ mkdir /run/rivals; for file in /etc/profile.d/{modules,lmod}.sh /etc/csh/login.d/{modules,lmod}*; do [ ! -e $file ] || mv $file /run/rivals; done
  $ rm -r /opt/bin/a* /etc/athena; unset ATHENA_SYS ATHENA_SYS_COMPAT; setup=/usr/local/share/lockers/setup
  $ for top in hello/1.9 hello/1.10 course/1 course/2; do mkdir -p /opt/apps/$top/bin; program /opt/apps/$top/bin/$(dirname $top) "echo ran $top"; done
  $ program /usr/bin/hello 'echo ran system/0'`;
