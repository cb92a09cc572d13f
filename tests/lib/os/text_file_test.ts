import { assertEquals, assertThrows } from "@std/assert";
import { Buffer } from "node:buffer";
import { loadConfig } from "../../../lib/config/read.ts";
import { readHesiodSettings, readResolverSettings } from "../../../lib/hesiod/settings.ts";
import { LockerError } from "../../../lib/os/error.ts";

const FILES = {
  "attach.conf": {
    text: "ownercheck on\n# Zoë's rules\ntimeout 7\nfilesystem old ERR Fermé # for good\n",
    read(path: string) {
      const { ownercheck, timeout, filesystems } = loadConfig(path);
      return [ownercheck, timeout, filesystems.get("old")?.[0]?.text];
    },
    expected: [true, 7, "ERR Fermé # for good"],
  },
  "hesiod.conf": {
    text: "rhs=.lab.example\n# Zoë's\nclasses=HS,IN\nlhs=.hs\n",
    read: (path: string) => readHesiodSettings({ HESIOD_CONFIG: path }),
    expected: { rhs: ".lab.example", classes: ["HS", "IN"], lhs: ".hs" },
  },
  "resolv.conf": {
    text: "nameserver 192.0.2.1\n# Zoë's\noptions timeout:3 attempts:4\n",
    read: (path: string) => readResolverSettings({}, path),
    expected: { servers: [{ hostname: "192.0.2.1", port: 53 }], timeout: 3, attempts: 4 },
  },
};

const utf16 = (text: string) => Buffer.from(text, "utf16le");

const SAVED: Record<string, (text: string) => string | Uint8Array> = {
  "UTF-8": (text) => text,
  "UTF-8 with a mark": (text) => `\ufeff${text}`,
  "Latin-1": (text) => Buffer.from(text, "latin1"),
  "UTF-16LE": utf16,
  "UTF-16BE": (text) => utf16(text).swap16(),
  "UTF-16LE with a mark, and CRLF": (text) => utf16(`\ufeff${text.replaceAll("\n", "\r\n")}`),
  "UTF-16BE with a mark": (text) => utf16(`\ufeff${text}`).swap16(),
  "CR": (text) => text.replaceAll("\n", "\r"),
  "CRLF and Ctrl-Z": (text) => `${text.replaceAll("\n", "\r\n")}\x1a`,
  "no last line end": (text) => text.trimEnd(),
  "indents and trailing blanks": (text) => text.replaceAll("\n", " \t\n\n\t "),
  "no-break spaces": (text) => text.replace(/^(\w+) /gm, "$1\u00a0"),
  "keywords in capitals": (text) => text.replace(/^\w+|\bon\b/gm, (word) => word.toUpperCase()),
};

for (const [name, { text, read, expected }] of Object.entries(FILES)) {
  Deno.test(`${name} reads the same however it was saved, or says why not`, () => {
    const path = Deno.makeTempFileSync();
    try {
      for (const [way, save] of Object.entries(SAVED)) {
        Deno.writeFileSync(path, Buffer.from(save(text)));
        assertEquals(read(path), expected, way);
      }
      const utf32 = Uint32Array.from(`\ufeff${text}`, (character) => character.codePointAt(0)!);
      Deno.writeFileSync(path, new Uint8Array(utf32.buffer));
      assertThrows(() => read(path), LockerError, "not text in UTF-8, UTF-16 or Latin-1");
    } finally {
      Deno.removeSync(path);
    }
  });
}
