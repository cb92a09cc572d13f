// A scheduler carries a login's variables to a machine of another kind.
import { SHELLS } from "../support/shells.ts";
import { systemTranscript } from "../support/workstation.ts";

const CLUSTER = String.raw`
  $ unset ATHENA_SYS ATHENA_SYS_COMPAT; conf 'locker-path /srv/sw'; rm /etc/os-release
  $ on_login() { printf '%s\n' ID=debian VERSION_ID=12 > /etc/os-release; }
  $ on_node() { printf '%s\n' ID=rocky ID_LIKE=rhel VERSION_ID=9.3 > /etc/os-release; }
  $ for s in amd64_deb120 amd64_rhel9; do for top in fit/1 old; do
  >   mkdir -p /srv/sw/$top/arch/$s/{bin,lib}; program /srv/sw/$top/arch/$s/bin/$(echo $top | cut -d/ -f1) "echo $s"
  > done; done
  $ mkdir -p /srv/sw/{app,any}/1/bin; echo 'needs fit' > /srv/sw/app/locker.conf; on_login`;

for (const { name, command, init } of SHELLS) {
  const source = name.endsWith("csh") || name === "fish" ? "source" : ".";
  const withoutAdd = name.endsWith("csh") ? "" : "ATTACH_CONF=/nonexistent";
  systemTranscript(
    `${name}: a job gets the builds of its own machine`,
    command.slice(0, 1),
    String.raw`${CLUSTER}
    $ play() { printf '%s\n' "$@" | ${command.join(" ")}; }
    $ read -r init <<'END'
    > ${init}
    > END
    $ program /opt/bin/show 'echo $(fit) $(old) $ATHENA_SYS $(echo $PATH $LD_LIBRARY_PATH | grep -o deb120)'
    $ play "$init" 'add any' 'add --save any' 'add -l fit' 'add app old' 'add --save all' 'bash -c "export -p" > login'
    $ ${withoutAdd} play '${source} ./all' show
    amd64_deb120 amd64_deb120 amd64_deb120 deb120 deb120 deb120
    $ on_node; play '${source} ./all' show; ATTACH_CONF=/nonexistent play '${source} ./any' 'printenv LOCKERS_ADDED' 'machtype -S'
    amd64_rhel9 amd64_rhel9 amd64_rocky9
    any/1
    amd64_rocky9
    $ . ./login; play "$init" 'printenv ATHENA_SYS' 'add app old' show; play '${source} ./all' show
    amd64_rocky9
    amd64_rhel9 amd64_rhel9 amd64_rocky9
    amd64_rhel9 amd64_rhel9 amd64_rocky9
  `,
  );
}

systemTranscript(
  "every command passes over a detected sysname, and what is saved on a node is read again",
  [],
  String.raw`${CLUSTER}
  $ eval "$(command add --init bash fit)"; on_node; athrun fit; athdir /srv/sw/old; athdir -s amd64_deb120 -t bin -p /srv/sw/old
  amd64_rhel9
  /srv/sw/old/arch/amd64_rhel9/bin
  /srv/sw/old/arch/amd64_deb120/bin
  $ add --save saved; echo $ATHENA_SYS; env -i PATH=/opt/bin:/usr/bin sh -c '. ./saved; fit'
  amd64_rocky9
  amd64_rhel9
`,
);
