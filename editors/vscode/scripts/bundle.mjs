import { build } from "esbuild";
import fs from "node:fs";

/** Bundles the extension and its webviews into dist/, with the licences of the packages that they hold. */
export async function bundle() {
  const common = { bundle: true, minify: true, metafile: true, target: "es2022", logLevel: "warning" };
  const builds = await Promise.all([
    build({ ...common, entryPoints: ["src/extension.ts"], outdir: "dist", platform: "node", external: ["vscode"] }),
    build({
      ...common,
      entryPoints: { trace: "src/webview/trace/main.tsx", automata: "src/webview/automata/main.tsx" },
      outdir: "dist/webview",
      loader: { ".ttf": "file" },
    }),
  ]);
  const inputs = builds.flatMap(({ metafile }) => Object.keys(metafile.inputs));
  const packages = new Set(inputs.flatMap((input) => input.match(/^.*node_modules\/(?:@[^/]+\/)?[^/]+/) ?? []));
  fs.writeFileSync("dist/THIRD-PARTY.txt", [...packages].sort().map(notice).join("\n\n"));
}

function notice(folder) {
  const licences = fs.readdirSync(folder).filter((name) => /^licen[cs]e/i.test(name));
  const texts = licences.map((name) => fs.readFileSync(`${folder}/${name}`, "utf8"));
  return [`==== ${folder.split("node_modules/").at(-1)} ====`, ...texts].join("\n\n");
}
