import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";

export const extensionRoot = path.resolve(__dirname, "../..");

export interface CodeServer {
  url: string;
  /** A scratch folder, which goes when the server stops. */
  home: string;
  writeSettings(settings: object): void;
  stop(): Promise<void>;
}

/** Starts VS Code for the browser in a clean profile, with the built .vsix installed. */
export async function startCodeServer(): Promise<CodeServer> {
  const home = fs.mkdtempSync(path.join(os.tmpdir(), "statelens-vscode-"));
  const env = {
    ...process.env,
    EXTENSIONS_GALLERY: "{}",
    XDG_CONFIG_HOME: home,
    XDG_DATA_HOME: home,
    XDG_CACHE_HOME: home,
  };
  const entry = path.join(extensionRoot, ".editor/node_modules/code-server/out/node/entry.js");
  const profile = [entry, "--user-data-dir", `${home}/data`, "--extensions-dir", `${home}/extensions`];
  execFileSync(process.execPath, [...profile, "--install-extension", path.join(extensionRoot, "statelens.vsix")], {
    env,
  });

  const flags = "--bind-addr 127.0.0.1:0 --auth none --disable-telemetry --disable-update-check --disable-proxy";
  // In a process group of its own, so that its extension hosts stop with it.
  const child = spawn(process.execPath, [...profile, ...flags.split(" ")], { env, detached: true });
  const exited = once(child, "exit");
  let output = "";
  const url = await new Promise<string>((resolve, reject) => {
    const read = (chunk: Buffer): void => {
      output += chunk.toString();
      const address = /listening on (http:\S+)\//.exec(output)?.[1];
      if (address) resolve(address);
    };
    child.stdout.on("data", read);
    child.stderr.on("data", read);
    void exited.then(() => reject(new Error(`code-server stopped:\n${output}`)));
  });

  return {
    url,
    home,
    writeSettings(settings) {
      fs.mkdirSync(`${home}/data/User`, { recursive: true });
      fs.writeFileSync(`${home}/data/User/settings.json`, JSON.stringify(settings));
    },
    async stop() {
      if (child.pid) process.kill(-child.pid, "SIGKILL");
      await exited;
      fs.rmSync(home, { recursive: true, force: true, maxRetries: 5 });
    },
  };
}
