import { PROJECT } from "../../tools/build/programs.ts";
import { systemTranscript } from "../support/workstation.ts";

const SETUP = "$ export LOCKER_PATH=/srv/lockers";

systemTranscript(
  "Deno's cache is the caller's own, outside the home, and never complained of",
  ["script"],
  `${SETUP}
  $ HOME=/home/bob DENO_DIR=/home/bob/d attach -q editor; as alice machtype; find /home -mindepth 2; stat -c '%U %a' /run/lockers-cache /tmp/lockers-cache-*
  linux
  root 700
  alice 700
  $ as alice mkdir -m 777 /tmp/lockers-cache-7002; script -qc 'setpriv --reuid bob env -i PATH=/opt/bin machtype' /dev/null < /dev/null | tr -d '\\r'; ls /tmp/lockers-cache-7002
  linux
`,
);

systemTranscript(
  "a cache that others may write to, or that is a link, is not used",
  [],
  `
  $ cache=/tmp/lockers-cache-7001; used() { as alice machtype > /dev/null; ls -A $cache/ | grep -q . && echo used || echo unused; }
  $ for mode in 777 770 702 1777 755 700; do as alice mkdir -m $mode $cache; used; rm -r $cache; done | xargs
  unused unused unused unused used used
  $ as alice mkdir -m 700 /tmp/real; as alice ln -s real $cache; used
  unused
`,
);

systemTranscript(
  "a limit on file size kills no command, and reaches other programs as it was",
  [],
  `${SETUP}
  $ (ulimit -f 0; code attach editor)
  2
  $ for size in 1 100; do rm -rf /run/lockers-cache; (ulimit -f $size; t machtype; t add -b editor > /dev/null); done | xargs
  linux linux
  $ fake_afs; echo 'echo $(ulimit -f) $(( 0x$(sed -n "s/^SigIgn:.//p" /proc/$$/status) >> 24 & 1 )) > /run/seen' > /run/aklog.sh
  $ rm -rf /run/lockers-cache; (ulimit -f 100; t attach -q -e /afs/lab.example/docs); cat /run/seen
  200 0
`,
);

systemTranscript(
  "where sh is bash, exported shell options pass neither in nor out",
  [],
  `${SETUP}
  $ ln -sf bash /bin/sh; echo 'about a zebra' > /srv/lockers/plain/locker.conf
  $ for options in hashall noglob nounset:errexit allexport:monitor; do env SHELLOPTS=$options add --list zebra 2>&1 | grep -c plain; done | xargs
  1 1 1 1
  $ program /srv/lockers/plain/bin/options 'echo "$-"'; env SHELLOPTS=hashall athrun plain options
  hB
  $ env SHELLOPTS=allexport add --capture 'env | grep -c -e ^lockers_[rf] -e ^SHELLOPTS; true' 2>&1 | head -1
  0
`,
);

systemTranscript(
  "a stalled home holds up nothing for Deno's sake, and add only for the time limit",
  ["bindfs"],
  `${SETUP}
  $ mkdir -m 777 /srv/home; bindfs -f /srv/home /home/alice & server=$!; disown; await mountpoint /home/alice; kill -STOP $server
  $ conf "timeout 3"; as alice timeout -s KILL 60 machtype; as alice timeout -s KILL 60 add -b editor 2>&1 | grep -e ^add -e ' MANPATH'
  linux
  add: warning: timed out after 3 s waiting for /home/alice; going on without it
  export MANPATH=':/srv/lockers/editor/man';
  $ kill -CONT $server
`,
);

systemTranscript(
  "what is meant for Node or Deno passes by, and reaches other programs unchanged",
  [],
  `${SETUP}
  $ fake_afs; echo 'echo "$HOME|$NODE_OPTIONS|$DENO_V8_FLAGS|\${DENO_DIR-none}|$(ulimit -S -v)|$(env | grep -c LOCKERS_)" > /run/seen' > /run/aklog.sh
  $ echo 'console.log("preloaded")' > /run/hook.js; export NODE_OPTIONS='--require /run/hook.js' DENO_V8_FLAGS=--nonsense DENO_COVERAGE_DIR=/srv/coverage OTEL_DENO=true
  $ (ulimit -S -v 9000000; attach -p -e /afs/lab.example/docs); cat /run/seen; code ls /srv/coverage
  /mit/docs
  /home/admin|--require /run/hook.js|--nonsense|none|9000000|0
  2
  $ echo 'prepend NODE_OPTIONS x' > /srv/lockers/plain/locker.conf; add -b plain | grep ' NODE'
  export NODE_OPTIONS='x:--require ''/run/hook.js';
`,
);

for (const [build, needs] of Object.entries({ bin: [], native: [`${PROJECT}/dist/native/add`] })) {
  systemTranscript(
    `dist/${build}: add and athrun get round a soft virtual memory limit, and name a hard one`,
    needs,
    `${SETUP}
    $ PATH=/opt/project/dist/${build}:$PATH; eval "$(command add --init bash)"; program /srv/lockers/plain/bin/limit 'ulimit -S -v'
    $ (ulimit -S -v 9000000; add plain; limit; athrun plain limit)
    9000000
    9000000
    $ (ulimit -v 9000000; t add plain; t athrun plain) 2>&1 | cut -d, -f1
    add: cannot start under ulimit -v 9000000
    [2]
    athrun: cannot start under ulimit -v 9000000
    [2]
  `,
  );
}

systemTranscript(
  "a locker under /dev/shm gets its cause named",
  [],
  `
  $ mount -t tmpfs shm /dev/shm; cp -r /srv/lockers/editor /dev/shm
  $ { LOCKER_PATH=/dev/shm add editor; attach -t loc -m /mit/x -e /dev/shm/editor; add /dev/shm/editor; athdir /dev/shm/editor
  >   athdir --check /dev/shm/editor; LOCKER_PATH=/srv/lockers ATTACH_ROOT=/dev/shm attach docs; } 2>&1 | grep -c 'may not look under /dev'
  6
`,
);

systemTranscript(
  "even a command that waits for nothing leaves its code in the cache, and a listing in its own",
  [],
  `
  $ cached() { cat /tmp/lockers-cache-7001/$1v8_code_cache* | grep -aoE 'file:///[a-z/]*/(add|athdir)' | sed 's|.*/||' | sort -u | xargs; }
  $ { as alice athdir /; as alice add --version; } &> /dev/null; cached
  add athdir
  $ as alice add --list &> /dev/null; cached listing/
  add
`,
);
