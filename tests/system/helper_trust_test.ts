import { PROJECT } from "../../tools/build/programs.ts";
import { denoDirectory } from "../../tools/task.ts";
import { systemTranscript } from "../support/workstation.ts";

// The workstation has no network, so the tasks use the packages that Deno has fetched for this user.
await import("../../tools/install/layout.ts");
const machine = { denoDir: denoDirectory() };
const SETUP = `$ task() { (cd /opt/project; DENO_DIR=/opt/cache deno task -q "$@" > /dev/null); }
  $ helper=/srv/p/libexec/lockers/attach-helper; conf "filesystem editor LOC /srv/lockers/editor w /mit/editor"`;

const BUILDS = {
  script: { needs: [], swap: ":" },
  binary: {
    needs: [`${PROJECT}/dist/native/attach`],
    swap: "cp /opt/project/dist/native/attach /srv/p/bin",
  },
};

for (const [build, { needs, swap }] of Object.entries(BUILDS)) {
  systemTranscript(
    `as a ${build}, the helper opens no file where a user can write`,
    ["sudo", "visudo", "strace", "mkfs.ext4", "nsd", ...needs],
    String.raw`${SETUP}
    $ task install --helper --prefix /srv/p; ${swap}; start_hesiod; make_image $IMAGE; conf "filesystem disk UFS $IMAGE w /mit/disk"
    $ as alice /srv/p/bin/attach > /dev/null; cd /home/alice
    $ for verb in attach detach; do
    >   strace -Aqqfy -o /run/trace -u alice -e trace=open,openat,openat2,creat,execve sudo -n $helper $verb '{"name":"disk"}' '{"name":"ed"}' < /dev/null
    > done | grep -o -e '"type":"[A-Z]*"' -e error | xargs
    type:UFS type:LOC type:UFS type:LOC
    $ sed -n "\|execve(\"$helper|,\$p" /run/trace | sed -nE 's/^[^"]*<(.*)>, "([^/][^"]*)".*/\1\/\2/p; t; s/^[^"]*"(\/[^"]*)".*/\1/p' | sort -u > /run/opened
    $ grep -x -e /etc/athena/attach.conf -e /etc/hesiod.conf /run/opened
    /etc/athena/attach.conf
    /etc/hesiod.conf
    $ as alice sh -c 'while read -r file; do
    >   path=$file; while [ -n "$path" ]; do [ -c $path ] || [ ! -w $path ] || echo "$file"; path=$(expr $path : "\(.*\)/"); done
    > done' < <(grep -v ^/proc/ /run/opened) | sort -u
  `,
    machine,
  );
}

systemTranscript(
  "no Defaults of the site's let a user set SUDO_UID, and an upgrade mends an older rule",
  ["sudo", "visudo"],
  `${SETUP}
  $ forge() {
  >   for defaults in setenv '!env_reset' 'env_keep += "SUDO_*"' 'env_check += SUDO_UID'; do
  >     echo "Defaults $defaults" > /etc/sudoers.d/site
  >     as alice sudo -n SUDO_UID=0 $helper attach '{"name":"editor","mountpoint":"/etc/x"}' < /dev/null > /dev/null 2>&1
  >     as alice env SUDO_UID=0 sudo -n $helper attach '{"name":"editor","mountpoint":"/etc/x"}' < /dev/null > /dev/null 2>&1
  >     code readlink /etc/x; detach -qa
  >   done | xargs
  > }
  $ task install --helper --prefix /srv/p; forge
  1 1 1 1
  $ echo "alice ALL=(root) NOPASSWD: $helper" > /etc/sudoers.d/lockers; forge
  0 0 0 0
  $ task install --prefix /srv/p; task install --prefix /srv/p; forge; cut -c1-9 /etc/sudoers.d/lockers | grep -v '#'
  1 1 1 1
  alice ALL
  Defaults!
  $ as alice /srv/p/bin/attach -p editor
  /mit/editor
`,
  machine,
);
