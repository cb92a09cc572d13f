import { SHELLS } from "../support/shells.ts";
import { systemTranscript } from "../support/workstation.ts";

for (const { name, command, init } of SHELLS) {
  const source = name.endsWith("csh") || name === "fish" ? "source" : ".";
  systemTranscript(
    `${name}: a saved file does not use a link that another user has taken`,
    [command[0]!, "sudo"],
    String.raw`
    $ play() { printf '%s\n' "$@" | as alice ${command.join(" ")} 2> /dev/null; }; cd /home/alice
    $ read -r init <<'END'
    > ${init}
    > END
    $ conf 'filesystem editor LOC /srv/lockers/editor w /mit/editor'; install_helper; attach -q editor
    $ mkdir -p /srv/bob/arch/amd64_deb120/bin; ln -s /srv/lockers/editor /srv/turning
    $ uses_link() { play '${source} ./saved' 'printenv PATH' | grep -c /mit/editor; }
    $ play "$init" 'add editor' 'add --save saved'; uses_link; : > /etc/athena/attach.conf; detach -q editor
    1
    $ for source in /srv/bob /srv/turning; do as bob attach -p -m /mit/editor -e $source; uses_link; detach -q /mit/editor; done | xargs
    /mit/editor 0 /mit/editor 0
    $ ln -s /srv/bob /mit/editor; uses_link
    0
  `,
  );
}
