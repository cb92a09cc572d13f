import { createRequire } from "node:module";
import { basename, fromFileUrl } from "@std/path";
import * as esbuild from "esbuild";
import manifest from "../../deno.json" with { type: "json" };
import { PROJECT } from "./programs.ts";
import { oneLine, shellCode } from "./shell_code.ts";

/** Finds dependencies as Deno does. */
const denoImports: esbuild.Plugin = {
  name: "deno-imports",
  setup(build) {
    build.onResolve({ filter: /^[^./]/ }, async ({ path, importer }) => {
      // npm's Buffer is plain JavaScript, where the built-in one loads Node's layer.
      const name = path.replace(/^node:buffer$/, "buffer");
      if (!(name in manifest.imports)) return { path: createRequire(importer).resolve(name) };
      // Importing it makes Deno fetch it, after which it resolves to a file.
      await import(name);
      return { path: fromFileUrl(import.meta.resolve(name)) };
    });
  },
};

/** The whole of the program `name`, as one JavaScript module without imports. */
export async function buildJavaScript(name: string): Promise<string> {
  const { outputFiles, metafile } = await esbuild.build({
    absWorkingDir: PROJECT,
    entryPoints: [`cli/bin/${name}.ts`],
    bundle: true,
    format: "esm",
    write: false,
    metafile: true,
    define: { RAISE_ADDRESS_LIMIT: JSON.stringify(oneLine(shellCode("address_limit.sh"))) },
    plugins: [denoImports],
  });
  // esbuild names packages by where Deno keeps them, which must not show in the result.
  const bundle = Object.keys(metafile.inputs).filter((path) =>
    !/^(?:cli\/|lib\/|mod\.ts$)/.test(path)
  )
    .reduce((code, path) => code.replaceAll(path, basename(path)), outputFiles[0]?.text ?? "");
  const { code } = await esbuild.transform(bundle, { format: "esm", minify: true });
  await esbuild.stop();
  return code;
}
