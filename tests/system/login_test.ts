// Sets a machine up with the very blocks of docs/site.md, and logs in to it.
import { INSTALLING, MACHINE } from "../support/machine.ts";
import { systemTranscript } from "../support/workstation.ts";

const SHELLS = ["dash", "bash", "ksh", "zsh", "bsd-csh", "tcsh", "fish"];

/** The same line of output for each of `shells`. */
function each(shells: string[], line: string): string {
  return shells.map((shell) => `${shell}: ${line}`).join("\n");
}

/** A user named after each shell, and an sshd. */
const USERS = String.raw`
  $ rm -f /etc/ssh/ssh_host_* /etc/ssh/ssh{,d}_config.d/*
  $ for key in host user; do ssh-keygen -qt ed25519 -N '' -f /run/$key; done; echo "localhost $(cat /run/host.pub)" > /run/known
  $ shells='${SHELLS.join(" ")}'
  $ for shell in $shells; do useradd -lm -p '*' -s /bin/$shell $shell; install -Dm 644 /run/user.pub /home/$shell/.ssh/authorized_keys; done
  $ touch /home/zsh/.zshrc; mkdir -p /home/fish/.local/share/fish/generated_completions; chown -R fish /home/fish
  $ mkdir /run/sshd; /usr/sbin/sshd -h /run/host -o ListenAddress=127.0.0.1 -E /run/sshd.log; await grep listening /run/sshd.log
  $ printf '%s\n' 'IdentityFile /run/user' 'UserKnownHostsFile /run/known' 'BatchMode yes' 'LogLevel ERROR' > /etc/ssh/ssh_config`;

/** Ways to give a line to the user `$shell`. Of a screen, only results and complaints are shown. */
const LOGINS = String.raw`
  $ remote() { ssh -n $shell@localhost "$1"; }
  $ typed() {
  >   printf '%s\n' "$1" exit | TERM=dumb timeout 120 "${"${@:2}"}" | tr -d '\r' |
  >     grep -aioE 'ran [a-z]+/[0-9.]+|.*(add:|lockers|not found|unknown|illegal|undefined|error).*'
  > }
  $ console() { typed "$1" script -qec "su - $shell" /dev/null; }
  $ terminal() { typed "$1" ssh -tt $shell@localhost; }
  $ later() { typed "$1" script -qec "env -i TERM=dumb PATH=/usr/local/bin:/usr/bin:/bin su $shell" /dev/null; }
  $ for_each() { for shell in $1; do echo $shell: $($2 "$3" 2>&1); done; }`;

const WITH_LATER = SHELLS.filter((shell) => shell !== "dash");
const WITH_REMOTE = WITH_LATER.filter((shell) => shell !== "ksh");
const BOTH = "ran hello/1.9 ran course/2";

const NEEDS = [...SHELLS, "sshd", "ssh", "scp", "su", "script", "useradd"];
const START = `${MACHINE}${USERS}${LOGINS}
  $ with_later='${WITH_LATER.join(" ")}' with_remote='${WITH_REMOTE.join(" ")}'`;

systemTranscript(
  "setup reaches each shell, at a login and through sshd",
  NEEDS,
  String.raw`
  ${START}
  $ follow Setting What
  $ for_each "$shells" console 'add hello; hello'
  ${each(SHELLS, "ran hello/1.10")}
  $ for_each "$with_later" later 'add hello; hello'
  ${each(WITH_LATER, "ran hello/1.10")}
  $ for_each "$with_remote" remote 'add hello; hello; env | grep ATHENA_SYS'
  ${each(WITH_REMOTE, "ran hello/1.10")}
  $ for_each 'dash ksh' remote 'athrun hello/1.9; . /etc/profile.d/lockers.sh; add hello; hello'
  ${each(["dash", "ksh"], "ran hello/1.9 ran hello/1.10")}
  $ for_each fish remote 'complete -C "add hello/" | cut -f1 | sort'
  fish: hello/1.10 hello/1.9
  $ for_each bash console 'complete -p add | grep -q _add && /usr/bin/hello'
  bash: ran system/0
  $ for_each tcsh console 'complete add | grep -q refresh && /usr/bin/hello'
  tcsh: ran system/0

  $ $setup --module > /dev/null; follow Lockers If
  $ for_each "$shells" terminal 'module load hello/1.9; hello; course'
  ${each(SHELLS, BOTH)}
  $ for_each "$with_remote" remote 'module load hello/1.9; hello; course'
  ${each(WITH_REMOTE, BOTH)}
  $ for_each "$with_remote" remote 'add -r course; add course/1; $SHELL -c course'
  ${each(WITH_REMOTE, "ran course/1")}
  $ for_each "$with_remote" remote 'add --purge; $SHELL -c "printenv LOCKERS_ADDED || hello"'
  ${each(WITH_REMOTE, "ran system/0")}
  $ printf '%s\n' '#!/bin/bash' 'module load hello/1.9' hello 'eval "$(add -b course/1 2> /dev/null)"' course | install /dev/stdin /run/job
  $ for_each "$shells" terminal 'sh -c /run/job'; for_each zsh remote 'bash -xc true; BASH_ENV=; zsh -c "bash -c module" 2>&1 | grep -c found'
  ${each(SHELLS, "ran hello/1.9 ran course/1")}
  zsh: + true 1
  $ for_each bash remote 'bash -lc course; echo "module load hello; hello" | bash'
  bash: ran course/2 ran hello/1.10
  $ for shell in $shells; do scp -q /run/steps $shell@localhost:sftp; scp -qO $shell@localhost:sftp /run/back; cmp /run/steps /run/back; rm /run/back; done

  $ echo 'echo ran once >> ~/count' >> /etc/profile.d/lockers.sh; for shell in bash ksh; do console :; cat /home/$shell/count; done
  ran once
  ran once
`,
  INSTALLING,
);

systemTranscript(
  "a shell's start costs no process, and a login refreshes what it inherits",
  [...NEEDS, "strace", "tmux"],
  String.raw`
  ${START}
  $ start() { echo 'exit 0' | as $shell env -i HOME=/home/$shell PATH=/usr/bin:/bin TERM=dumb $tracer bash -c 'ulimit -v 4000000; exec -a "$0" "$@"' "$@"; }
  $ processes() { rm -f /tmp/trace; tracer='strace -qfo /tmp/trace -e trace=fork,vfork,clone,clone3' start "$@" &> /dev/null; grep -E '(fork|clone3?)\(' /tmp/trace | grep -vc CLONE_THREAD; }
  $ costs() { for shell in $shells; do echo $shell $(processes -$shell $shell) $(processes $shell $shell) $(processes $shell $shell -i); done; }
  $ costs > /dev/null; costs > /run/bare; follow Setting What; $setup --module > /dev/null; costs | diff /run/bare -
  $ awk '$1 == "bash" { print ($2 > 0) }' /run/bare
  1
  $ for shell in $shells; do start -$shell $shell; start $shell $shell; done 2>&1 | grep -vi -e 'no job control' -e 'no access to tty' -e '^logout'

  $ for file in /etc/csh.login /etc/zsh/zprofile /etc/fish/config.fish; do cp $file /run/rest; { echo 'export PATH=/usr/bin:/bin'; cat /run/rest; } > $file; done
  $ sed -i '1s/.*/set path = (\/usr\/bin \/bin)/' /etc/csh.login
  $ . /etc/profile.d/lockers.sh; add hello/1.9
  $ login() { echo "$1" | as $shell bash -c "$limit"' exec -a -$0 $0' $shell 2>&1 | grep -oE '^(ran .*|add: \S+ \S+)|--purge'; echo ${"${PIPESTATUS[1]}"}; }
  $ for_each "$shells" login hello
  ${each(SHELLS, "ran hello/1.9 0")}
  $ limit='ulimit -v 4000000;' for_each "$shells" login hello
  ${each(SHELLS, "add: cannot start --purge 2")}
  $ bash -c 'ulimit -v 4000000; . /etc/profile.d/lockers.sh; hello'
  ran hello/1.9
  $ as bash env SHELL=/bin/bash tmux -S /tmp/tmux new -d \; send 'hello > /tmp/in_tmux; exit' Enter; await grep ran /tmp/in_tmux; cat /tmp/in_tmux
  ran hello/1.9
  $ rm -r /opt/apps/hello/1.9; for_each "$shells" login hello
  ${each(SHELLS, "add: hello: there --purge 20")}
  $ for shell in $shells; do echo $shell: $(typed /usr/bin/hello script -qec "setpriv --reuid $shell env HOME=/home/$shell bash -c 'exec -a -$shell $shell'" /dev/null | grep ^ran); done
  ${each(SHELLS, "ran system/0")}
`,
  INSTALLING,
);

systemTranscript(
  "start-up files that run add --init keep working, before setup and after it",
  NEEDS,
  String.raw`
  ${START}
  $ in_checkout deno task install --prefix /usr/local; mkdir /etc/athena; conf 'locker-path /opt/apps'
  $ init() { echo "eval \"\$(/usr/local/bin/add --init $1)\""; echo '[ -n "$LAB_READY" ] || add course; export LAB_READY=1'; }
  $ init sh > /etc/profile.d/lockers.sh; init zsh >> /etc/zsh/zshenv; echo 'unset LAB_READY' > /etc/profile.d/00-lockers.sh
  $ sed -i '1i shopt -q login_shell || . /etc/profile.d/lockers.sh' /etc/bash.bashrc
  $ echo '[[ -o login_shell ]] || . /etc/profile.d/lockers.sh' >> /etc/ksh.kshrc
  $ printf 'eval "\140/usr/local/bin/add --init csh\140"\nadd course\n' > /etc/csh/cshrc.d/lockers.csh
  $ printf '/usr/local/bin/add --init fish | source\nadd course\n' > /etc/fish/conf.d/lockers.fish
  $ try() { for_each "$shells" terminal 'add hello/1.9; hello; course' | cut -d' ' -f2- | uniq -c; }
  $ try; $setup /opt/apps 2> /run/said > /dev/null; try
  7 ${BOTH}
  7 ${BOTH}
  $ sed -n 's/^setup: \(.*\):\([0-9]*\) defines add a second time.*/\1 \2/p' /run/said | while read -r file line; do sed -i $line'd' $file; echo $file; done
  /etc/bash.bashrc
  /etc/csh/cshrc.d/lockers.csh
  /etc/fish/conf.d/lockers.fish
  /etc/ksh.kshrc
  /etc/profile.d/lockers.sh
  /etc/zsh/zshenv
  $ $setup > /dev/null; try; cat /etc/athena/attach.conf
  7 ${BOTH}
  locker-path /opt/apps
`,
  INSTALLING,
);
