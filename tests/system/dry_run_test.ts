import { systemTranscript } from "../support/workstation.ts";

systemTranscript(
  "--dry-run runs nothing, and shows the commands that a real run then runs",
  ["mkfs.ext4"],
  `
  $ fake_afs; make_image $IMAGE; conf "filesystem disk UFS $IMAGE w /mit/disk" "options {ufs} noexec"
  $ for l in editor docs; do conf "filesystem $l AFS /afs/lab.example/$l w /mit/$l"; done
  $ attach --dry-run editor docs disk | grep -e ' run ' -e ' rule '; aklogs; leftovers /mit/* /run/attachtab
  run aklog -cell lab.example
  run ln -s /afs/lab.example/editor /mit/editor
  run ln -s /afs/lab.example/docs /mit/docs
  rule /etc/athena/attach.conf:2: options {ufs} noexec
  run fsck -p IMAGE
  run mkdir -p /mit/disk
  run mount -o rw,nosuid,noexec -- IMAGE /mit/disk
  clean
  $ attach -dq editor docs disk 2>&1 | grep -oP 'running \\K(aklog|fsck|mount) .*'; detach -qa
  aklog -cell lab.example
  fsck -p IMAGE
  mount -o rw,nosuid,noexec -- IMAGE /mit/disk
  $ both() { echo $(code "$@" --dry-run) $(code "$@"); }; rm /opt/bin/aklog; both attach editor; both attach -r editor
  12 12
  0 0
  $ both as alice attach disk; both as alice env ATTACH_ROOT=/srv attach -n docs
  24 24
  2 2
`,
);

systemTranscript(
  "--dry-run foresees the helper, and sudo's refusal of it",
  ["sudo"],
  `
  $ conf "filesystem docs LOC /srv/lockers/docs w /mit/docs"; install_helper alice
  $ for user in alice bob; do as $user attach --dry-run docs | grep gives; done; leftovers /mit/* /home/*/.local
  gives /mit/docs
  gives /home/bob/.local/state/lockers/mit/docs
  clean
  $ for user in bob alice; do as $user attach -p docs; done
  /home/bob/.local/state/lockers/mit/docs
  /mit/docs
  $ for flag in --dry-run -q; do code as alice attach $flag -m /tmp/x docs; done
  25
  25
`,
);
