// Sets a machine up with the very blocks of docs/site.md, and logs in to it.
import { denoDirectory } from "../../tools/task.ts";
import { systemTranscript } from "../support/workstation.ts";

// The workstation has no network, so the install uses the packages that Deno has fetched.
const denoDir = denoDirectory();
await import("../../tools/install/layout.ts");

const SHELLS = ["dash", "bash", "ksh", "zsh", "bsd-csh", "tcsh", "fish"];

/** The same line of output for each of `shells`. */
function each(shells: string[], line: string): string {
  return shells.map((shell) => `${shell}: ${line}`).join("\n");
}

/** `blocks FROM TO LANGUAGE` prints the page's code between two headings. */
const PAGE = String.raw`
  $ fence=$(printf '\140\140\140')
  $ blocks() { sed -n "/^## $1/,/^## $2/p" /opt/project/docs/site.md |
  >   awk -v fence=$fence -v language=$3 'index($0, fence) == 1 { inside = !inside; wanted = inside && $0 == fence language; next } wanted'; }
  $ follow() { blocks "$1" "$2" sh > /run/steps; (cd /opt/project; PATH=/usr/local/bin:$PATH DENO_DIR=/opt/cache bash -e /run/steps &> /run/said) || cat /run/said; }`;

/** A machine without Modules, with a user named after each shell, some software, and an sshd. */
const MACHINE = String.raw`
  $ rm -f /opt/bin/a* /etc/profile.d/{modules,lmod}.sh /etc/csh/login.d/{modules,lmod}* /etc/ssh/ssh_host_* /etc/ssh/ssh{,d}_config.d/*; rm -r /etc/athena
  $ for top in hello/1.9 hello/1.10 course/1 course/2; do mkdir -p /opt/apps/$top/bin; program /opt/apps/$top/bin/$(dirname $top) "echo ran $top"; done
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

systemTranscript(
  "the set-up of site.md reaches each shell, at a login and through sshd",
  [...SHELLS, "sshd", "ssh", "scp", "su", "script", "useradd"],
  String.raw`
  ${PAGE}
  ${MACHINE}
  ${LOGINS}
  $ follow 1 Cron; with_later='${WITH_LATER.join(" ")}' with_remote='${WITH_REMOTE.join(" ")}'
  $ for_each "$shells" console 'add hello; hello'
  ${each(SHELLS, "ran hello/1.10")}
  $ for_each "$with_later" later 'add hello; hello'
  ${each(WITH_LATER, "ran hello/1.10")}
  $ for_each "$with_remote" remote 'add hello; hello'
  ${each(WITH_REMOTE, "ran hello/1.10")}
  $ for_each 'dash ksh' remote 'athrun hello/1.9; . /etc/profile.d/lockers.sh; add hello; hello'
  ${each(["dash", "ksh"], "ran hello/1.9 ran hello/1.10")}
  $ for_each fish remote 'complete -C "add hello/" | cut -f1 | sort'; for_each zsh remote 'echo $^fpath/_add(N)'
  fish: hello/1.10 hello/1.9
  zsh: /usr/local/share/zsh/site-functions/_add

  $ blocks Cron Lockers > /run/jobs; tail -n +2 /run/jobs | install /dev/stdin /run/job
  $ for job in "$(head -1 /run/jobs | cut -d' ' -f6-)" /run/job; do as alice env -i PATH=/usr/bin:/bin sh -c "$job"; done
  ran hello/1.9
  ran hello/1.9

  $ follow Lockers 'the end'
  $ for_each "$shells" terminal 'module load hello/1.9; hello; course'
  ${each(SHELLS, BOTH)}
  $ for_each "$with_remote" remote 'module load hello/1.9; hello; course'
  ${each(WITH_REMOTE, BOTH)}
  $ for_each "$with_remote" remote 'add -r course; add course/1; $SHELL -c course'
  ${each(WITH_REMOTE, "ran course/1")}
  $ for_each bash remote 'bash -lc course; echo "module load hello; hello" | bash'
  bash: ran course/2 ran hello/1.10
  $ for shell in $shells; do scp -q /run/job $shell@localhost:sftp; scp -qO $shell@localhost:sftp /run/back; cmp /run/job /run/back; rm /run/back; done

  $ echo 'echo ran once >> ~/count' >> /etc/profile.d/lockers.sh; for shell in bash ksh; do console :; cat /home/$shell/count; done
  ran once
  ran once
`,
  { denoDir },
);
