import { assertEquals, assertThrows } from "@std/assert";
import { LockerError } from "../../../lib/os/error.ts";
import { readHesiodSettings, readResolverSettings } from "../../../lib/hesiod/settings.ts";

function withFile<T>(text: string, read: (path: string) => T) {
  const path = Deno.makeTempFileSync();
  try {
    Deno.writeTextFileSync(path, text);
    return read(path);
  } finally {
    Deno.removeSync(path);
  }
}

Deno.test("hesiod.conf, and HES_DOMAIN", () => {
  const read = (text: string, env = {}) =>
    withFile(text, (path) => readHesiodSettings({ HESIOD_CONFIG: path, ...env }));
  assertEquals(read("LHS = .h # c\nrhs=.a.b\nclasses=hs, in"), {
    lhs: ".h",
    rhs: ".a.b",
    classes: ["HS", "IN"],
  });
  assertEquals(read("rhs=.a.b", { HES_DOMAIN: "c.d" }), {
    rhs: "c.d",
    classes: ["IN"],
  });
  assertEquals(readHesiodSettings({ HESIOD_CONFIG: "/nonexistent" }), undefined);
  assertThrows(() => read("rhs=.a\nclasses=CH"), LockerError, ":2: classes must be");
  assertThrows(() => read("lhs=.ns"), LockerError, "no rhs");
});

Deno.test("resolv.conf, and HESIOD_SERVERS", () => {
  const read = (env = {}) =>
    withFile(
      "nameserver ::1 ; x\nnameserver junk\noptions ndots:1 timeout:3 attempts:9",
      (path) => readResolverSettings(env, path),
    );
  assertEquals(read(), { servers: [{ hostname: "::1", port: 53 }], timeout: 3, attempts: 5 });
  assertEquals(read({ HESIOD_SERVERS: "127.0.0.2:54, [::1]:55,::1" }).servers, [
    { hostname: "127.0.0.2", port: 54 },
    { hostname: "::1", port: 55 },
    { hostname: "::1", port: 53 },
  ]);
  for (const bad of ["ns.example", "127.0.0.1:0", "127.0.0.256"]) {
    assertThrows(() => read({ HESIOD_SERVERS: bad }), LockerError, "not an IP address");
  }
});

Deno.test("resolv.conf is read as the C library reads it", () => {
  const read = (text: string, env = {}) =>
    withFile(text, (path) => readResolverSettings(env, path));
  const hosts = (...names: string[]) =>
    read(names.map((name) => `nameserver ${name}`).join("\n")).servers.map(({ hostname }) =>
      hostname
    );
  assertEquals(hosts("0.0.0.0", "127.2", "::", "127.0.0.4"), ["127.0.0.1", "127.0.0.2", "::1"]);
  assertEquals(hosts("junk"), ["127.0.0.1"]);
  assertEquals([
    read("options use-vc").useTcp,
    read("options timeout:3", { RES_OPTIONS: "timeout:7" }).timeout,
  ], [true, 7]);
});
