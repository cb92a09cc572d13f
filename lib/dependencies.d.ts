// The npm packages behind these names ship no types. This is the part of each that is used.

declare module "@std/path" {
  export function basename(path: string, suffix?: string): string;
  export function dirname(path: string): string;
  export function fromFileUrl(url: string | URL): string;
  export function join(...paths: string[]): string;
  export function normalize(path: string): string;
  export function relative(from: string, to: string): string;
  export function resolve(...paths: string[]): string;
}

declare module "@std/cli/parse-args" {
  export function parseArgs<Text extends string = never, Flag extends string = never>(
    args: string[],
    options: { string?: Text[]; boolean?: Flag[]; unknown?: (arg: string) => unknown },
  ): { [Name in Text]?: string } & { [Name in Flag]: boolean } & { _: (string | number)[] };
}

declare module "dns-packet" {
  export interface Question {
    name: string;
    type: string;
    class?: string;
  }
  export interface Answer extends Question {
    data: string | string[] | Uint8Array[];
  }
  export interface Packet {
    id: number;
    type: "query" | "response";
    flags: number;
    questions: Question[];
    answers?: Answer[];
  }
  const codec: {
    encode(packet: Packet): Uint8Array<ArrayBuffer>;
    decode: {
      (bytes: Uint8Array): Required<Packet>; /** How many bytes the last call read. */
      bytes: number;
    };
  };
  export default codec;
}
