#!/bin/bash
# Like workstation.sh, but under a kernel that has NFS: User Mode Linux, with loopback only.
# Its server on 127.0.0.1 exports /srv/export, which holds the locker of fixtures/lockers/editor.
#
#   nfs_guest.sh SCRATCH_DIR DENO SCRIPT
set -eu
export PATH=/usr/sbin:/usr/bin:/sbin:/bin

if [ $$ != 1 ]; then
  scratch=$1
  trap 'rm -rf "${scratch:?}"/*' EXIT
  printf '%s\n' "$3" > "$scratch/script"
  TMPDIR=$scratch unshare --mount --net setsid --wait timeout -k 2 500 linux.uml mem=1G quiet ro \
    root=/dev/root rootfstype=hostfs rootflags=/ init="$(readlink -f "$0")" uml_dir="$scratch" \
    con=null con0=null,fd:1 SCRATCH="$scratch" DENO="$2" < /dev/null > "$scratch/console" 2>&1 || true
  cat "$scratch/output" || true
  [ -e "$scratch/finished" ] || tail -20 "$scratch/console"
  exit
fi

# From here on this is the guest's init. It sees the host's files, read-only.
mount -t proc proc /proc
mount -t sysfs sysfs /sys
ln -s /proc/self/fd /dev/fd
mount -t tmpfs -o mode=755 run /run
mkdir -p /run/{scratch,lib/modules,rpcbind,new/{bin,project}}
mount -t hostfs -o "$SCRATCH" none /run/scratch
exec > /run/scratch/output 2>&1
trap 'sync; echo o > /proc/sysrq-trigger; sleep 10' EXIT

project=$(dirname "$0")/../..
cp -r "$project"/{share,fixtures} /run/new/project
cp -P "$project"/dist/bin/* /run/new/bin
cp "$DENO" /run/new/bin/deno
mkdir /run/etc
cp -a /etc/. /run/etc 2> /dev/null || true
mount --bind /run/etc /etc
for directory in /opt /mnt /srv /home /tmp /var/lib/nfs /usr/local/bin; do mount -t tmpfs -o mode=755 new $directory; done
mv /run/new/* /opt
chmod -R go=rX /opt
mkdir -p /etc/athena /home/{admin,alice} /srv/export /var/lib/nfs/{sm,sm.bak,v4recovery}
touch /etc/athena/attach.conf /var/lib/nfs/{etab,rmtab}
rm -f /etc/{resolv.conf,hesiod.conf,hosts}
echo 'nameserver 127.0.0.1' > /etc/resolv.conf
echo '127.0.0.1 localhost files.lab.example files' > /etc/hosts
printf 'passwd: files\ngroup: files\nhosts: files\n' > /etc/nsswitch.conf
echo alice:x:7001:7001::/home/alice:/bin/sh >> /etc/passwd
echo alice:x:7001: >> /etc/group
echo 'alice:*:20000::::::' >> /etc/shadow
chown alice /home/alice
hostname localhost
ip link set lo up

ln -s "/usr/lib/uml/modules/$(uname -r)" /run/lib/modules/
modprobe -d /run -a ipv6 nfsv3 nfsv4 nfsd
mount -t nfsd nfsd /proc/fs/nfsd
mount -t tmpfs -o mode=755 export /srv/export
cp -r /opt/project/fixtures/lockers/editor/* /srv/export
rpcbind
exportfs -i -o rw,fsid=1,no_subtree_check,no_root_squash 127.0.0.1:/srv/export
rpc.mountd
rpc.nfsd -G 10 2

cd /home/admin
env -i PATH=/opt/bin:$PATH HOME=/home/admin LANG=C.UTF-8 ATHENA_SYS=amd64_deb120 bash /run/scratch/script || true
touch /run/scratch/finished
