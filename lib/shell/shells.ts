import { sh, zsh } from "./bourne.ts";
import { csh } from "./csh.ts";
import { fish } from "./fish.ts";
import type { Shell } from "./shell.ts";

/** The shells that `add --init` knows, by name. */
export const SHELLS: ReadonlyMap<string, Shell> = new Map(
  Object.entries({ sh, dash: sh, bash: sh, ksh: sh, zsh, csh, tcsh: csh, fish }),
);
