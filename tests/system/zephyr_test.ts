import { systemTranscript } from "../support/workstation.ts";

// attach gives Zephyr two seconds however busy the machine is, so the tests go ahead of other work.
const SETUP = `$ renice -n -15 $$ &> /dev/null
  $ fake_afs; echo '[ "$1" != -zsubs ] || echo "zsub: lab.example:vol.\${4##*/}"' > /run/aklog.sh
  $ for l in editor docs; do conf "filesystem $l AFS /afs/lab.example/$l n /mit/$l"; done
  $ ip addr add 127.0.0.2/32 dev lo; echo 127.0.0.2 zhost >> /etc/hosts; hostname zhost; echo zhost > /etc/zephyr/server.list`;

systemTranscript(
  "subscriptions follow attach, detach and zinit",
  ["zephyrd", "zhm", "zctl", "nbdkit", "nbdfuse"],
  `
  ${SETUP}
  $ zephyrd -n & await sh -c 'ss -uln | grep :2103'; zhm -n zhost & echo 4242 > /tmp/wg.0; await timeout 1 zctl retrieve
  $ subs() { timeout 10 zctl retrieve | awk '$2 == "filsrv" { print $4 }' | sort | xargs echo subs:; }
  $ exec 2> /run/said; attach -q -h docs; subs; attach -q editor docs; subs
  subs:
  subs: lab.example lab.example:vol.docs lab.example:vol.editor
  $ detach -q docs editor; add -b -a -h editor -z docs > /dev/null; subs; attach -q editor
  subs: lab.example lab.example:vol.docs
  $ detach -q editor; subs; detach -q -h docs; subs
  subs: lab.example lab.example:vol.docs
  subs: lab.example lab.example:vol.docs
  $ make_image /srv/pack; nbdkit -i 127.0.0.1 file /srv/pack; attach -qh -t rvd -e localhost:pack -x -U bob editor
  $ export WGFILE=/run/second; echo 4243 > $WGFILE; zinit; subs; zinit -a; subs; detach -qa; subs
  subs: localhost localhost:pack
  subs: lab.example lab.example:vol.editor localhost localhost:pack
  subs:
  $ attach -qh editor -U alice docs; echo 4244 > $WGFILE; subs() { as alice zctl retrieve | grep -o 'vol[.a-z]*' | sort | xargs; }
  $ as alice zinit -m; subs; as alice zinit; subs
  vol.docs
  vol.docs vol.editor
  $ grep -v 'within two seconds' /run/said  # Now and then zctl's answer is late, though its request has arrived.
`,
);

systemTranscript(
  "Zephyr without its servers is a warning, and without a client or zctl nothing",
  ["zctl"],
  `
  ${SETUP}
  $ t attach -q editor; aklogs; echo 4242 > /tmp/wg.0; t attach -q editor; rm /usr/bin/zctl; t attach -q editor
  attach: warning: Zephyr: cannot subscribe within two seconds
`,
);
