// Runs the recipes of docs/jobs.md under a real Slurm and a real cron. /usr/bin has a hello too.
import { INSTALLING, MACHINE } from "../support/machine.ts";
import { systemTranscript } from "../support/workstation.ts";

/** `submit USER FIRST JOB` runs FIRST in a login, and then the job in four ways, and prints what each ran. */
const SUBMIT = String.raw`
  $ ways=('' --export=NONE --mem=4G '--export=NONE --mem=4G')
  $ submit() {
  >   for n in 0 1 2 3; do su - $1 -c "$2; sbatch --parsable -o $3.$n ${"${ways[n]}"} /run/jobs/$3" > /run/id.$n; done
  >   await sh -c '! squeue -h | grep .'
  >   for n in 0 1 2 3; do
  >     scontrol show job $(< /run/id.$n) | grep -q JobState=COMPLETED || echo -n fails
  >     sed -n 's/^ran //p' /home/$1/$3.$n | tr -d '\n'; echo -n ' '
  >   done; echo
  > }
  $ job() { printf '%s\n' "${"${@:2}"}" > /run/jobs/$1; }`;

systemTranscript(
  "under Slurm, a job runs the right program or fails",
  ["slurmctld", "slurmd", "sbatch", "munged", "tcsh", "su"],
  String.raw`
  ${MACHINE}
  ${SUBMIT}
  $ follow Setting What; $setup --module > /dev/null; bash /opt/project/tests/support/slurm.sh
  $ usermod -s /bin/bash alice; usermod -s /usr/bin/tcsh bob; mkdir /run/jobs

  $ blocks jobs Batch Under > /run/jobs/recipe; submit alice true recipe; submit bob true recipe
  hello/1.9 hello/1.9 fails fails
  hello/1.9 hello/1.9 fails fails
  $ job bash '#!/bin/bash -e' '. /etc/profile.d/lockers.sh' 'module load hello/1.9' hello; submit alice 'add hello' bash
  hello/1.9 hello/1.9 fails fails
  $ job login '#!/bin/bash -l' 'set -e' 'add hello/1.9' hello; submit alice 'add course' login
  hello/1.9 hello/1.9 fails fails
  $ job tcsh '#!/usr/bin/tcsh' 'add hello/1.9 || exit 1' hello; submit bob true tcsh
  hello/1.9 hello/1.9 fails fails

  $ job plain '#!/bin/bash -e' 'module load hello/1.9' hello; submit bob true plain
  hello/1.9 hello/1.9 fails fails

  $ job bare '#!/bin/sh -e' 'add hello/1.9' hello; submit alice true bare
  fails fails fails fails

  $ ways=('' --export=ALL --mem=4G '--export=ALL --mem=4G')
  $ job heir '#!/bin/sh -e' hello; submit alice 'add hello/1.9' heir
  hello/1.9 hello/1.9 hello/1.9 hello/1.9
  $ job login_heir '#!/bin/bash -l' hello; submit alice 'add hello/1.9' login_heir
  hello/1.9 hello/1.9 fails fails

  $ ways=('' --export=NONE --mem=4G '--export=NONE --mem=4G')
  $ su - alice -c 'add hello/1.9; add --save saved'; su - bob -c 'add hello/1.9; add --save saved'
  $ job saved '#!/bin/sh -e' '. ./saved' hello; submit alice 'add course hello' saved
  hello/1.9 hello/1.9 hello/1.9 hello/1.9
  $ job saved_tcsh '#!/usr/bin/tcsh' 'source saved || exit 1' hello; submit bob 'add course hello' saved_tcsh
  hello/1.9 hello/1.9 hello/1.9 hello/1.9
`,
  INSTALLING,
);

systemTranscript(
  "under cron, a job runs the right program or fails",
  ["cron", "crontab"],
  String.raw`
  ${MACHINE}
  $ follow Setting What; rm -f /etc/crontab /etc/cron.d/* /var/spool/cron/crontabs/*
  $ blocks jobs Batch Under | install /dev/stdin /run/job; sed 's/1\.9/7/' /run/job | install /dev/stdin /run/gone
  $ for job in "$(blocks jobs One With | cut -d' ' -f6-)" /run/job /run/gone; do
  >   echo "@reboot { $job 2>/dev/null; echo status \$?; } > out.$((++n))"; done | crontab -u alice -
  $ cron -f & disown
  $ for n in 1 2 3; do await grep status /home/alice/out.$n; xargs < /home/alice/out.$n; done
  ran hello/1.9 status 0
  ran hello/1.9 status 0
  status 20
`,
  INSTALLING,
);
