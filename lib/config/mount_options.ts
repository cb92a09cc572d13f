import { ExitCode, LockerError } from "../error.ts";

/** The options of a comma-separated list. Quotes are refused: they would hide a comma. */
export function splitOptions(list: string): string[] {
  const options = list.split(",").filter(Boolean);
  const odd = options.find((option) => !/^\w[\w.-]*(?:=[\w.:/@%+=[\]-]*)?$/.test(option));
  if (odd !== undefined) throw new LockerError(ExitCode.usage, `"${odd}" is not a mount option`);
  return options;
}
