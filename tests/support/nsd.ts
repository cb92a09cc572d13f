import { which } from "./needs.ts";

export const nsdConfig = (directory: string, port: number) =>
  `server:
  ip-address: 127.0.0.1@${port}
  username: ""
  chroot: ""
  database: ""
  rrl-ratelimit: 0
  zonesdir: "${directory}"
  xfrdir: "${directory}"
  pidfile: "${directory}/nsd.pid"
  xfrdfile: "${directory}/nsd.state"
  zonelistfile: "${directory}/nsd.zones"
remote-control:
  control-enable: no
zone:
  name: example
  zonefile: nsd.zone
`;

/** Starts a real name server for `zone` on a free port of loopback. */
export async function startNsd(directory: string, zone: string) {
  // The port may be taken for UDP, or be lost before nsd has bound it.
  for (let tries = 1;; tries++) {
    try {
      return await startOnSomePort(directory, zone);
    } catch (error) {
      if (tries === 5 || !/already in use/.test(`${error}`)) throw error;
    }
  }
}

async function startOnSomePort(directory: string, zone: string) {
  const probe = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  const { port } = probe.addr;
  probe.close();
  await Deno.writeTextFile(`${directory}/nsd.zone`, zone);
  await Deno.writeTextFile(`${directory}/nsd.conf`, nsdConfig(directory, port));
  const child = new Deno.Command(which("nsd")!, {
    args: ["-d", "-c", `${directory}/nsd.conf`],
    stderr: "piped",
  }).spawn();
  const log = child.stderr.pipeThrough(new TextDecoderStream()).getReader();
  for (let text = ""; !text.includes("nsd started");) {
    const { value, done } = await log.read();
    if (done) throw new Error(`nsd ended with ${(await child.status).code}: ${text}`);
    text += value;
  }
  return {
    address: `127.0.0.1:${port}`,
    async [Symbol.asyncDispose]() {
      child.kill();
      while (!(await log.read()).done);
      await child.status;
    },
  };
}
