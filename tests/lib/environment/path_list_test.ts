import { assertEquals } from "@std/assert";
import { editPath } from "../../../lib/environment/path_list.ts";

Deno.test("an empty MANPATH or INFOPATH keeps the system's pages, and PATH gains no dot", () => {
  assertEquals(editPath("MANPATH", undefined, [{ add: "/x" }]), ":/x");
  assertEquals(editPath("MANPATH", "", [{ add: "/x", front: true }]), "/x:");
  assertEquals(editPath("INFOPATH", undefined, [{ add: "/x" }, { add: "/y" }]), "/x:/y:");
  assertEquals(editPath("PATH", "", [{ add: "/x" }]), "/x");
});

Deno.test("other elements stay as they are", () => {
  assertEquals(editPath("PATH", ":/a:/a::/x:", [{ add: "/x", front: true }]), "/x::/a:/a::");
  assertEquals(editPath("PATH", "/a:/x", [{ add: "/x", front: true, keepPlace: true }]), "/a:/x");
  assertEquals(editPath("PATH", "/x::/a:/x", [{ remove: (element) => element === "/x" }]), ":/a");
});
