#!/bin/bash
# Starts a Slurm of one node on loopback, inside the throw-away machine of workstation.sh.
# VSizeFactor turns --mem=4G into a hard virtual memory limit. A job without --mem has room for Deno.
set -euo pipefail
mkdir -p /var/spool/slurm{ctld,d} /run/munge
mount -t tmpfs private /dev/shm
# With 127.0.0.1 alone, getaddrinfo finds no address for the node.
ip address add 127.0.0.2/8 dev lo

chown -R root: /etc/munge /var/{lib,log}/munge
mungekey -c -f
munged -f
# Otherwise slurmd asks systemd for a scope.
printf '%s\n' CgroupPlugin=cgroup/v1 CgroupAutomount=no > /etc/slurm/cgroup.conf
cat > /etc/slurm/slurm.conf <<END
ClusterName=lab
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
DefMemPerCPU=40000
VSizeFactor=110
SchedulerParameters=batch_sched_delay=0,sched_min_interval=0,sched_interval=1
SlurmdParameters=config_overrides
ReturnToService=2
StateSaveLocation=/var/spool/slurmctld
SlurmdSpoolDir=/var/spool/slurmd
SlurmctldLogFile=/run/slurmctld.log
SlurmdLogFile=/run/slurmd.log
NodeName=n1 NodeHostname=localhost NodeAddr=127.0.0.1 CPUs=4 RealMemory=160000
PartitionName=all Nodes=n1 Default=YES MaxTime=5 State=UP
END
env -i PATH=/usr/bin:/usr/sbin slurmctld
env -i PATH=/usr/bin:/usr/sbin slurmd -N n1
for _ in {1..240}; do
  [ "$(sinfo -h -o %t 2>/dev/null)" != idle ] || exit 0
  sleep 0.5
done
tail /run/slurm*.log
exit 1
