import { createRequire } from "node:module";
import { fromFileUrl } from "@std/path";
import * as esbuild from "esbuild";
import { PROJECT } from "./programs.ts";

/** Finds dependencies as Deno does, and keeps Node's layer from loading until it is used. */
const denoImports: esbuild.Plugin = {
  name: "deno-imports",
  setup(build) {
    build.onResolve(
      { filter: /^(node:)?buffer$/ },
      () => ({ path: "buffer", namespace: "global" }),
    );
    build.onLoad({ filter: /.*/, namespace: "global" }, () => ({
      contents: "export const Buffer = globalThis.Buffer;",
    }));
    build.onResolve({ filter: /^[^./]/ }, async ({ path, importer }) => {
      if (!importer.startsWith(`${PROJECT}/lib/`) && !importer.startsWith(`${PROJECT}/cli/`)) {
        return { path: createRequire(importer).resolve(path) };
      }
      // Importing it makes Deno fetch it, after which it resolves to a file.
      await import(path);
      return { path: fromFileUrl(import.meta.resolve(path)) };
    });
  },
};

/** The whole of the program `name`, as one JavaScript module without imports. */
export async function buildJavaScript(name: string): Promise<string> {
  const { outputFiles } = await esbuild.build({
    entryPoints: [`${PROJECT}/cli/bin/${name}.ts`],
    bundle: true,
    format: "esm",
    minify: true,
    write: false,
    plugins: [denoImports],
  });
  await esbuild.stop();
  return outputFiles.map(({ text }) => text).join("");
}
