#!/bin/bash
# Runs a script as root on a throw-away machine: this one, under an overlay, in private mount,
# network, process and host-name namespaces. It has the users alice and bob, and only loopback.
#
#   workstation.sh SCRATCH_DIR DENO SCRIPT [DENO_DIR]
#
# The checkout is at /opt/project, and the lockers of fixtures/ are in /srv/lockers.
set -eu
if [ $$ != 1 ]; then exec unshare --mount --net --pid --uts --fork --kill-child bash "$0" "$@"; fi
scratch=$1 deno=$2 script=$3
project=$(cd "$(dirname "$0")/../.." && pwd)
export PATH=/usr/sbin:/usr/bin:/sbin:/bin

mount -t tmpfs scratch "$scratch"
cd "$scratch"
mkdir upper work root
mount -t overlay -o lowerdir=/,upperdir=upper,workdir=work overlay root
cd root
for directory in run srv home opt tmp; do mount -t tmpfs -o mode=755 "$directory" "$directory"; done
chmod 1777 tmp
# Only in the overlay: /mnt must be an empty directory.
rm -rf --one-file-system "$scratch/root/mnt"
mkdir -p opt/{project,bin} etc/athena home/{admin,alice,bob} mit mnt/old
touch opt/bin/deno
mount --bind -o ro "$project" opt/project
mount --bind "$deno" opt/bin/deno
[ -z "${4-}" ] || { mkdir opt/cache; cp -r "$4/npm" opt/cache; }
mount --rbind /dev dev
mount --rbind /sys sys
mount -t proc proc proc
pivot_root . mnt/old
umount -l /mnt/old
rmdir /mnt/old

# The checkout may be closed to other users.
cp -r /opt/project/fixtures/lockers /srv/
cp -P /opt/project/dist/bin/* /opt/bin/
chmod -R go=rX /srv/lockers /opt/bin/a*
uid=7001
for user in alice bob; do
  echo "$user:x:$uid:$uid::/home/$user:/bin/sh" >> /etc/passwd
  echo "$user:x:$uid:" >> /etc/group
  echo "$user:*:20000::::::" >> /etc/shadow
  chown $uid:$uid "/home/$user"
  uid=$((uid + 1))
done
rm -f /etc/{resolv.conf,hesiod.conf,hosts}
: > /etc/athena/attach.conf
echo 'nameserver 127.0.0.1' > /etc/resolv.conf
echo '127.0.0.1 localhost' > /etc/hosts
hostname localhost
ip link set lo up

cd /home/admin
env -i PATH=/opt/bin:$PATH HOME=/home/admin LANG=C.UTF-8 \
  ATHENA_SYS=amd64_deb120 ATHENA_SYS_COMPAT=amd64_deb110 bash -c "$script"
