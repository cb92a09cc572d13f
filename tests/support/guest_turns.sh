#!/bin/bash
# Runs scripts in turn inside the guest, each on a machine like that of workstation.sh.
#
#   guest_turns.sh PROJECT DENO SECONDS PRELUDE SCRIPT ...
#
# A script's files, mounts and processes end with it. It finds the servers running, no tickets or
# tokens, and the locker editor in /srv/export, which is also files.lab.example:/srv/export.
# What it changes in the AFS cell or elsewhere in /srv stays, and so does a server that it kills.
set -eu
export PATH=/usr/sbin:/usr/bin:/sbin:/bin
export project=/run/host$1 deno=/run/host$2
seconds=$3 prelude=$4
shift 4

prepare() {
  mount -t cgroup2 cgroup /sys/fs/cgroup
  # The host's own site must not show through.
  rm -rf /etc/athena /etc/sudoers.d/lockers /home/admin
  mkdir -p /etc/athena /home/admin /run/turns
  touch /etc/athena/attach.conf
  cp -r "$project"/fixtures/lockers /srv
  chmod -R go=rX /srv/lockers
  # rpc.gssd looks for tickets here, so the scripts must share it with the servers.
  mount -t tmpfs tmp /tmp
  sed -i '1s/$/ files.lab.example files/' /etc/hosts
}

revive_servers() {
  tc qdisc del dev lo root 2>/dev/null || true
  kill -CONT $(cat /run/*.pid) 2>/dev/null || true
  [ "$(</proc/fs/nfsd/threads)" != 0 ] || rpc.nfsd -G 10 2
}

reset() {
  [ ! -e /proc/fs/openafs ] || for user in root alice bob; do as $user unlog; done
  rm -rf /run/attachtab
  find /tmp /srv/export -mindepth 1 ! -path /srv/export/f -delete
  cp -r /srv/lockers/editor/* /srv/export
}

# In a mount namespace of its own, this lays an overlay over the guest and runs the script there.
enter() {
  mount -t tmpfs turn "$1"
  cd "$1"
  mkdir upper work root
  mount -t overlay -o lowerdir=/,upperdir=upper,workdir=work overlay root
  for at in /{dev,proc,sys,run,srv,tmp,afs,var/lib/nfs,etc/openafs}; do
    [ ! -e $at ] || mount --rbind $at root$at
  done
  cd root
  mount -t tmpfs -o mode=755 opt opt
  mkdir opt/{bin,project}
  cp -P "$project"/dist/bin/* opt/bin
  touch opt/bin/deno
  chmod -R go=rX opt
  mount --bind "$deno" opt/bin/deno
  mount --bind -o ro "$project" opt/project
  pivot_root . mnt
  umount -l /mnt
  mount -t tmpfs -o mode=755 mnt /mnt
  cd /home/admin
  exec env -i PATH=/opt/bin:$PATH HOME=/home/admin USER=root LANG=C.UTF-8 \
    ATHENA_SYS=amd64_deb120 ATHENA_SYS_COMPAT=amd64_deb110 bash -c "$2"
}
export -f enter

prepare
for script; do
  reset
  turn=$(mktemp -d /run/turns/XXXXXX)
  group=/sys/fs/cgroup/${turn##*/}
  mkdir "$group"
  (
    echo $BASHPID >"$group/cgroup.procs"
    # automount refuses to start in init's process group.
    exec setsid unshare --mount --propagation slave bash -ec 'enter "$@"' - "$turn" "$prelude$script"
  ) >"$turn.out" 2>&1 &
  disown
  # Not `wait`, as a process that is stuck in the kernel may outlive even SIGKILL.
  timeout "$seconds" tail -s 0.2 -f --pid=$! /dev/null && end=ended || end=stopped
  printf '=== begin\n%s\n=== %s\n' "$(<"$turn.out")" $end
  echo 1 >"$group/cgroup.kill"
  revive_servers # Some processes cannot end until their server answers.
  for _ in {1..50}; do rmdir "$group" 2>/dev/null && break || sleep 0.2; done
done
