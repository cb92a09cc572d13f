import { AT_EVERY_STEP } from "../support/interrupt.ts";
import { systemTranscript } from "../support/workstation.ts";

const DISKS = {
  UFS: { needs: [], record: "UFS $IMAGE", serve: ":" },
  RVD: {
    needs: ["nbdkit", "nbdfuse"],
    record: "RVD $UNIQUE.img 127.0.0.1",
    serve: "nbdkit -i 127.0.0.1 file dir=/srv",
  },
};

for (const [type, { needs, record, serve }] of Object.entries(DISKS)) {
  for (const signal of ["SIGKILL", "SIGINT"]) {
    systemTranscript(
      `${signal} at every step of attaching and detaching ${type}`,
      ["mkfs.ext4", ...needs],
      `${AT_EVERY_STEP}
      $ PRELOAD=/opt/project/tests/support/interrupt.js ATTACH=/opt/bin/attach LOCKERS_DENO=deno
      $ make_image $IMAGE; ${serve}; conf "filesystem disk ${record} w /home/admin/new/disk"
      $ attach -q disk; echo kept > new/disk/file; detach -q disk; echo precious > notes
      $ state() { detach -t afs -a; names; cat notes new/disk/file 2>/dev/null; detach -qa; leftovers new; }
      $ at_every_step ${signal} : state disk
      . precious clean
      disk . precious kept clean
      uninterrupted, it ends with 0
      $ at_every_step ${signal} 'attach -q disk' state -Pdetach disk
      . precious clean
      disk . precious kept clean
      uninterrupted, it ends with 0
    `,
    );
  }
}
