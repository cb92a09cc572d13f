import { createRequire } from "node:module";
import { basename, fromFileUrl } from "@std/path";
import * as esbuild from "esbuild";
import manifest from "../../deno.json" with { type: "json" };
import { shellCode } from "../../lib/os/shell_code.ts";
import { TaskError } from "../task.ts";
import { PROJECT } from "./programs.ts";

/** Finds dependencies as Deno does. */
const denoImports: esbuild.Plugin = {
  name: "deno-imports",
  setup(build) {
    // An import of the built-in Buffer would load Node's layer at each start, and not just for DNS.
    build.onResolve({ filter: /^(?:node:|buffer$)/ }, ({ path, kind }) => {
      if (kind === "dynamic-import") return { path, external: true };
      if (path.endsWith("buffer")) return { path: "buffer", namespace: "global" };
    });
    build.onLoad({ filter: /./, namespace: "global" }, () => ({
      contents: "export const { Buffer } = globalThis;",
    }));
    build.onResolve({ filter: /^[^./]/ }, async ({ path: name, importer }) => {
      if (!(name in manifest.imports)) return { path: createRequire(importer).resolve(name) };
      // Importing it makes Deno fetch it, after which it resolves to a file.
      await import(name);
      return { path: fromFileUrl(import.meta.resolve(name)) };
    });
  },
};

/** Puts the text in place of each `shellCode("NAME")`, so that a bundle needs no other file. */
const inlineShellCode: esbuild.Plugin = {
  name: "inline-shell-code",
  setup(build) {
    build.onLoad({ filter: /\.ts$/ }, async ({ path }) => {
      const source = await Deno.readTextFile(path);
      const contents = source.replace(
        /\bshellCode\("([^"]+)"\)/g,
        (_, name: string) => JSON.stringify(shellCode(name)),
      );
      return { contents, loader: "ts" };
    });
  },
};

/** esbuild names packages by where Deno keeps them, which must not show in the result. */
function withoutPackagePaths(code: string, inputs: string[]): string {
  const packages = inputs.filter((path) => !/^(?:cli\/|lib\/|mod\.ts$)/.test(path));
  return packages.reduce((text, path) => text.replaceAll(path, basename(path)), code);
}

/** The whole of the program `name`, as one JavaScript module without imports. */
export async function buildJavaScript(name: string): Promise<string> {
  const { outputFiles, metafile } = await esbuild.build({
    absWorkingDir: PROJECT,
    entryPoints: [`cli/bin/${name}.ts`],
    bundle: true,
    format: "esm",
    // Deno before 2.4 cannot run `using` in JavaScript.
    supported: { using: false },
    write: false,
    metafile: true,
    plugins: [denoImports, inlineShellCode],
  });
  const inputs = Object.keys(metafile.inputs);
  if (inputs.includes("lib/os/shell_code.ts")) {
    throw new TaskError(`${name} would read share/ as it runs; give shellCode a literal name`);
  }
  const bundle = withoutPackagePaths(outputFiles[0]?.text ?? "", inputs);
  const { code } = await esbuild.transform(bundle, { format: "esm", minify: true });
  await esbuild.stop();
  return code;
}
