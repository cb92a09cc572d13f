/** Resolves once the file server of `directory` has opened it, and rejects as the system does. */
export function probe(directory: string): Promise<void> {
  // The dot makes anything but a directory fail at once; opening a named pipe would hang.
  return Deno.open(`${directory}/.`).then((file) => file.close());
}
