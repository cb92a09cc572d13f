// What setup does to the files of /etc.
import { INSTALLING, MACHINE } from "../support/machine.ts";
import { systemTranscript } from "../support/workstation.ts";

systemTranscript(
  "setup can be run again, and --remove gives back every byte",
  ["zsh", "ksh", "tcsh", "fish", "/etc/profile.d/modules.sh"],
  String.raw`
  ${MACHINE}
  $ state() { find /etc -printf '%p %y %m %u %l\n' | sort; find /etc -type f -print0 | sort -z | xargs -0 md5sum; }
  $ in_checkout deno task install --prefix /usr/local; mkdir /opt/more
  $ printf 'setopt no_beep' >> /etc/zsh/zprofile; chmod 640 /etc/csh.login; mv /etc/bash.bashrc /etc/real; ln -s real /etc/bash.bashrc; : > /etc/ksh.kshrc
  $ state > /run/before; (umask 077; $setup /opt/apps)
  Wrote /etc/athena/attach.conf
  Wrote /etc/profile.d/lockers.sh
  Wrote /etc/profile.d/zz-lockers.sh
  Wrote /etc/bash.bashrc
  Wrote /etc/ksh.kshrc
  Wrote /etc/zsh/zshenv
  Wrote /etc/zsh/zprofile
  Wrote /etc/lockers.zsh.d/_lockers
  Wrote /etc/csh.cshrc
  Wrote /etc/csh.login
  Wrote /etc/fish/conf.d/lockers.fish
  Wrote /etc/fish/config.fish
  Not reached, as they read no file of the machine's: sh outside a login, and ksh under ssh host command.
  There and in jobs, begin with: . /etc/profile.d/lockers.sh
  $ stat -c %a /etc/athena /etc/athena/attach.conf /etc/profile.d/lockers.sh /etc/csh.login | xargs; readlink /etc/bash.bashrc
  755 644 644 640
  real
  $ $setup /opt/more --module /opt/apps > /dev/null; state > /run/after
  $ $setup | head -1; $setup --module /opt/apps > /dev/null; state | diff /run/after -; grep -v '^#' /etc/athena/attach.conf
  Nothing has changed, as the machine is set up already.
  locker-path /opt/apps
  locker-path /opt/more
  $ in_checkout deno task -q uninstall --prefix /usr/local
  uninstall: shells still use it; first run /usr/local/share/lockers/setup --remove
  $ $setup --remove | cut -d' ' -f1 | sort | uniq -c; state | diff /run/before -; $setup --remove
  6 Removed
  7 Took
  Nothing has changed, as the machine is not set up.

  $ $setup /opt/apps > /dev/null; echo 'echo mine' >> /etc/profile.d/lockers.sh; conf 'timeout 3'
  $ $setup --module > /dev/null; $setup --remove > /dev/null; cat /etc/profile.d/lockers.sh /etc/athena/attach.conf
  echo mine
  timeout 3

  $ state > /run/before
  $ t $setup apps; t $setup '/opt/my apps'; t $setup --modul; t $setup --remove /opt/apps; t as alice $setup
  setup: 'apps': give the directory by its full path
  [1]
  setup: /opt/my apps: a locker-path line cannot hold a space or a colon
  [1]
  setup: unknown option --modul; see setup --help
  [1]
  setup: --remove takes nothing else
  [1]
  setup: only root can set up a machine
  [1]
  $ t $setup $'/opt/my\xc2\xa0apps' 2>&1 | sed 's/.*apps: //'
  a locker-path line cannot hold this name
  [1]
  $ for n in 1 2 3 4; do $setup /opt/apps/$n &> /dev/null & done; wait; grep -c '^locker-path' /etc/athena/attach.conf; $setup --remove > /dev/null
  4
  $ (ulimit -v 4000000; t $setup /opt/apps) 2>&1 | tail -2; state | diff /run/before -
  setup: /usr/local/bin/add does not start
  [1]
  $ echo '# BEGIN lockers setup' > /etc/ksh.kshrc; t $setup --remove; rm /etc/ksh.kshrc
  setup: /etc/ksh.kshrc must have one line '# BEGIN lockers setup' and then one '# END lockers setup', or neither
  [1]

  $ cp /run/rivals/modules.sh /etc/profile.d; mv /etc/bash.bashrc /etc/bashrc; rm -r /etc/zsh /etc/fish
  $ $setup --module /opt/later | grep -e bashrc -e /z
  setup: warning: there is no directory /opt/later yet
  setup: could not reach fish: there is no /etc/fish
  setup: Modules or Lmod defines module again in /etc/profile.d/modules.sh; remove that package once you have imported
  Wrote /etc/profile.d/zz-lockers.sh
  Wrote /etc/bashrc
  Wrote /etc/zshenv
  Wrote /etc/zprofile
`,
  INSTALLING,
);

systemTranscript(
  "an installation elsewhere is put on PATH, and an upgrade may turn its link",
  ["zsh", "tcsh", "fish"],
  String.raw`
  ${MACHINE}
  $ in_checkout deno task install --prefix '/opt/lockers 1'; ln -s 'lockers 1' '/opt/our lockers'
  $ cd '/opt/our lockers'; share/lockers/setup /opt/apps > /dev/null; cd /
  $ mv '/opt/lockers 1' /opt/next; ln -sfn next '/opt/our lockers'; mkdir -p /home/alice/.local/share/fish/generated_completions
  $ for shell in 'bash -l' zsh tcsh fish; do as alice env PATH=/usr/bin:/bin $shell -c 'add hello; hello; athrun course/1' 2>&1 | grep -a ran | xargs; done
  ran hello/1.10 ran course/1
  ran hello/1.10 ran course/1
  ran hello/1.10 ran course/1
  ran hello/1.10 ran course/1
  $ chown alice /opt/next; chmod 700 /opt/next; /opt/next/share/lockers/setup > /dev/null
  setup: warning: users cannot enter /opt/next, so add will not start for them
  setup: warning: others than root can change /opt/next, and so what root's shells run
`,
  INSTALLING,
);

systemTranscript(
  "completion works in an installation of the staff's, and after fish has read the manuals",
  ["zsh", "fish"],
  String.raw`
  ${MACHINE}
  $ in_checkout deno task install --prefix /opt/staff; chown -R bob /opt/staff; /opt/staff/share/lockers/setup /opt/apps &> /dev/null
  $ as alice zsh -c 'autoload compinit; compinit -D; _arguments() { print -l -- $@ | grep -c -e --refresh }; service=add; $_comps[add]'
  1
  $ generated=/home/alice/.local/share/fish/generated_completions; as alice mkdir -p $generated; echo 'complete -c add -l old' > $generated/add.fish
  $ as alice fish -c 'complete -C "add hell"'
  hello
`,
  INSTALLING,
);

systemTranscript(
  "a later zsh or ksh that reads profile.d, as on Red Hat, refreshes nothing",
  ["zsh", "ksh"],
  String.raw`
  ${MACHINE}
  $ echo '() { emulate -L ksh; for i in /etc/profile.d/*.sh; do . $i; done; }' > /etc/zsh/zshrc; touch ~/.zshrc
  $ echo 'for i in /etc/profile.d/*.sh; do . $i; done' > /etc/ksh.kshrc; follow Setting What
  $ . /etc/profile.d/lockers.sh; add hello/1.9
  $ for shell in zsh ksh; do for how in -i -il; do PATH=/usr/bin:/bin $shell $how -c hello 2> /dev/null; done; done
  ran system/0
  ran hello/1.9
  ran system/0
  ran hello/1.9
  $ zsh -ic 'add_flags="-w -f"; add course; course' 2> /dev/null
  ran course/2
`,
  INSTALLING,
);
