// Assembles the extension in dist/, with the server for this platform, and packs it as a .vsix.

import { createVSIX } from "@vscode/vsce";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import process from "node:process";
import { bundle } from "./bundle.mjs";
import { completeManifest } from "./manifest.mjs";

const repository = path.resolve(import.meta.dirname, "../../..");

function buildServer() {
  const cargo = spawnSync("cargo", ["build", "--release", "--message-format=json-render-diagnostics"], {
    cwd: repository,
    stdio: ["ignore", "pipe", "inherit"],
    encoding: "utf8",
    maxBuffer: Infinity,
  });
  if (cargo.status !== 0) {
    const cause = cargo.error ? "cargo does not run. Install Rust" : "cargo failed. Fix the errors above";
    process.stderr.write(`Cannot build the server: ${cause}, or name a built server in STATELENS_BINARY.\n`);
    process.exit(1);
  }
  // Cargo's own word on where the binary is holds with any target folder.
  const messages = cargo.stdout
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  return messages.find((message) => message.executable && message.target.name === "statelens").executable;
}

const server = path.resolve(process.env.STATELENS_BINARY || buildServer());
process.chdir(path.resolve(import.meta.dirname, ".."));

fs.rmSync("dist", { recursive: true, force: true });
fs.cpSync(server, `dist/bin/statelens${process.platform === "win32" ? ".exe" : ""}`, { dereference: true });
fs.cpSync("languages", "dist/languages", { recursive: true });
fs.cpSync("README.md", "dist/README.md");
for (const licence of fs.readdirSync(repository).filter((name) => name.startsWith("LICENSE"))) {
  fs.cpSync(path.join(repository, licence), path.join("dist", licence));
}
await bundle();

const manifest = completeManifest(JSON.parse(fs.readFileSync("package.json", "utf8")));
fs.writeFileSync("dist/package.json", JSON.stringify({ ...manifest, files: ["**"] }, null, 2));

await createVSIX({
  cwd: path.resolve("dist"),
  packagePath: path.resolve("statelens.vsix"),
  target: `${process.platform}-${process.arch === "arm" ? "armhf" : process.arch}`,
  dependencies: false,
  allowMissingRepository: true,
  skipLicense: true,
});
