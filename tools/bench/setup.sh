# shellcheck shell=bash disable=SC2046,SC2086 # No name here holds a space or a pattern.
# Root's part in preparing the private machine for the cases of cases.ts.
# Arguments: the builds to install, of scripts, earlier and binaries.
set -e
umask 022

# Each build has a directory, so that none can answer for a command that another lacks.
find /opt/bin -mindepth 1 ! -name deno -delete
dist=/opt/project/dist
for build; do
  mkdir /opt/$build
  case $build in
    scripts) cp -P $dist/bin/* /opt/$build ;;
    earlier) cp -P $dist/against/dist/bin/* /opt/$build ;;
    binaries) cp -P $dist/native/* $dist/empty/empty /opt/$build ;;
  esac
  chmod -R go=rX /opt/$build
done

# Each build has the start-up file that setup writes for it.
mkdir /opt/profile.d
for build in scripts earlier; do
  top=/opt/installed/$build
  mkdir -p $top/share
  ln -s /opt/$build $top/bin
  cp -r /opt/project/share $top/share/lockers
  (cd $top/share/lockers; PATH=/opt/$build:$PATH ./setup > /dev/null)
  cp /etc/profile.d/lockers.sh /opt/profile.d/$build.sh
  (cd $top/share/lockers; ./setup --remove > /dev/null)
done

# The checkout may be closed to other users.
install -m 644 /opt/project/tools/bench/clock.sh /opt
install -m 644 /opt/project/fixtures/hesiod.conf /etc
chmod go=rX /etc/{resolv.conf,hosts,athena,athena/attach.conf} /opt/bin

# The machine passes for Debian 12.
printf 'ID=debian\nVERSION_ID=12\n' > /srv/os-release; mount --bind /srv/os-release /etc/os-release

# Packages in AFS, modulefiles for twenty of them, and an aklog that takes 30 ms.
mkdir -p /afs /srv/modules /srv/many
mkdir -p /afs/lab.example/pkg{1..200}/{arch/amd64_deb120/bin,man} /srv/many/l{1..1000}/arch/amd64_deb120/bin
for name in pkg{1..20}; do
  printf '#%%Module\nappend-path PATH %s/arch/amd64_deb120/bin\nappend-path MANPATH %s/man\n' /afs/lab.example/$name{,} > /srv/modules/$name
done
printf '#!/bin/sh\nexec sleep 0.03\n' > /opt/bin/aklog; chmod +x /opt/bin/aklog
: > /srv/empty.js

# A large attach.conf.
for n in {1..5000}; do echo "noallow ^no${n}[a-z]*$"; echo "filesystem f$n LOC /srv/many/l1 w /mit/f$n"; done > /srv/large.conf

# Makes COUNT packages of two versions, as lockers and as modulefiles. Arguments: DIRECTORY COUNT
make_packages() {
  for n in $(seq $2); do echo $1/{sw/p$n/{1.0,2.0}/{bin,lib,share/man},modules/p$n}; done | xargs mkdir -p
  for n in $(seq $2); do
    printf 'about Package number %s.\nset P%s_HOME %%p\nprepend LD_LIBRARY_PATH %%p/lib\n' $n $n > $1/sw/p$n/locker.conf
    for v in 1.0 2.0; do
      printf '#%%Module\nmodule-whatis {Package number %s.}\nsetenv P%s_HOME %s\n' $n $n $1/sw/p$n/$v > $1/modules/p$n/$v
      printf 'prepend-path %s %s\n' PATH $1/sw/p$n/$v/bin MANPATH $1/sw/p$n/$v/share/man LD_LIBRARY_PATH $1/sw/p$n/$v/lib >> $1/modules/p$n/$v
    done
  done
}
make_packages /srv/lab 1000; make_packages /srv/large 10000

# A chain in which each locker needs the one before.
for n in {1..100}; do mkdir -p /srv/chain/c$n/bin; ((n == 1)) || echo "needs c$((n - 1))" > /srv/chain/c$n/locker.conf; done

# Packages that are built for each of two compilers.
mkdir -p /srv/builds/{gcc/{11,12},p{1..200}/1/gcc{11,12}}/bin
for build in /srv/builds/p*/1/*; do echo "needs gcc/${build##*gcc}" > $build/locker.conf; done

# A copy of /afs for the cases that need it to be a mount.
cp -r /afs /srv/afs
