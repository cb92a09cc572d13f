import { assert, assertEquals } from "@std/assert";
import { detectPlatform, sysnamesOf } from "../../../lib/arch/platform.ts";

const linux = (release: string, cpu = "x86_64") => sysnamesOf({ os: "linux", cpu, release });

Deno.test("Debian: older releases with their i386 twins, then linux26 and rhel4", () => {
  assertEquals(linux('ID=debian\nVERSION_ID="6"\n'), [
    ...["amd64_deb60", "i386_deb60", "amd64_deb50", "i386_deb50", "amd64_deb40", "i386_deb40"],
    ...["amd64_linux26", "i386_rhel4"],
  ]);
  assertEquals(linux("ID=debian\nVERSION_ID=17", "aarch64").slice(0, 2), [
    "arm64_deb170",
    "arm64_deb160",
  ]);
  assertEquals(linux("ID=debian\nVERSION_CODENAME=forky")[0], "amd64_deb140");
});

Deno.test("Ubuntu: older Ubuntu and Debian releases by date", () => {
  assertEquals(linux('ID=ubuntu\nID_LIKE=debian\nVERSION_ID="22.04"', "aarch64").slice(0, 4), [
    ...["arm64_ubuntu2204", "arm64_ubuntu2110", "arm64_deb110", "arm64_ubuntu2104"],
  ]);
  assert(linux("ID=ubuntu\nVERSION_ID=24.04").includes("i386_deb120"));
  assert(!linux("ID=ubuntu\nVERSION_ID=22.04").includes("amd64_deb120"));
});

Deno.test("other systems", () => {
  assertEquals(linux('ID="rocky"\nVERSION_ID="9.4"').slice(0, 3), [
    "amd64_rocky9",
    "i386_rocky9",
    "amd64_rocky8",
  ]);
  assertEquals(linux("ID=arch"), ["amd64_arch", "i386_arch", "amd64_linux26"]);
  assertEquals(linux(""), ["amd64_linux26"]);
  assert(linux("ID=rolling\nVERSION_ID=20260101").length < 100);
  const mac = (cpu: string) => sysnamesOf({ os: "darwin", cpu, release: "25.1.0" }).slice(0, 2);
  assertEquals(mac("aarch64"), ["arm_darwin_250", "arm_darwin_240"]);
  assertEquals(mac("x86_64"), ["amd64_darwin_250", "amd64_darwin_240"]);
});

Deno.test("the variables win, and a foreign sysname gets no detected list", () => {
  const native = detectPlatform({});
  assertEquals(detectPlatform({ ATHENA_SYS: native.sysname }), native);
  assertEquals(detectPlatform({ ATHENA_SYS: "sun4x_510" }).compatible, []);
  assertEquals(detectPlatform({ ATHENA_SYS_COMPAT: "a::b" }).compatible, ["a", "b"]);
  assertEquals(detectPlatform({ ATHENA_SYS_COMPAT: "" }).compatible, []);
  const carried = { ATHENA_SYS: "vax", ATHENA_SYS_COMPAT: "pdp" };
  const notes = { LOCKERS_DETECTED_ATHENA_SYS: "vax", LOCKERS_DETECTED_ATHENA_SYS_COMPAT: "pdp" };
  assertEquals(detectPlatform({ ...carried, ...notes }), native);
  assertEquals(detectPlatform({ ...carried, ...notes, ATHENA_SYS: "rt" }).sysname, "rt");
});

Deno.test("a derived distribution goes on with its parent's releases", () => {
  const parents = {
    'ID=linuxmint\nID_LIKE="ubuntu debian"\nVERSION_ID="22"\nUBUNTU_CODENAME=noble': "ubuntu2404",
    'ID=pop\nID_LIKE="ubuntu debian"\nVERSION_ID="22.04"': "ubuntu2204",
    "ID=linuxmint\nID_LIKE=debian\nVERSION_ID=6\nDEBIAN_CODENAME=bookworm": "deb120",
    'ID="almalinux"\nID_LIKE="rhel centos fedora"\nVERSION_ID="9.4"': "rhel9",
    'ID=debian\nPRETTY_NAME="Debian GNU/Linux trixie/sid"': "deb130",
    "ID=debian\nVERSION_CODENAME=future": "deb160",
  };
  for (const [release, parent] of Object.entries(parents)) {
    assertEquals(
      linux(release).find((name) => /ubuntu|deb|rhel/.test(name)),
      `amd64_${parent}`,
      release,
    );
  }
});
