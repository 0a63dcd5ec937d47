import { execFile } from "node:child_process";
import { homedir } from "node:os";
import * as path from "node:path";
import { promisify } from "node:util";
import * as vscode from "vscode";
import { command, Problem } from "../problems";

/** Some systems look for programs in the working folder, so that is never the workspace. */
export const spawnOptions = { cwd: homedir() };

const remedies = { "Open Setting": command("workbench.action.openSettings", "statelens.server.path") };

/** The server's program, once it has shown that it runs. */
export async function findBinary(extension: vscode.Uri): Promise<string> {
  const configured = configuredPath();
  const bundled = path.join(extension.fsPath, "bin", process.platform === "win32" ? "statelens.exe" : "statelens");
  const binary = configured ? resolve(configured) : bundled;
  const defect = await defectOf(binary);
  if (!defect) return binary;
  const advice = configured
    ? "Correct the setting statelens.server.path, or clear it to use the server in the extension."
    : "Install the extension built for this platform, or name a server in the setting statelens.server.path.";
  throw new Problem(`The statelens server ${binary} ${defect}. ${advice}`, remedies);
}

function configuredPath(): string {
  const settings = vscode.workspace.getConfiguration("statelens");
  const value = vscode.workspace.isTrusted ? settings.get("server.path") : settings.inspect("server.path")?.globalValue;
  return typeof value === "string" ? value.trim() : "";
}

function resolve(configured: string): string {
  if (configured.startsWith("~/")) return path.join(homedir(), configured.slice(2));
  if (path.isAbsolute(configured) || path.basename(configured) === configured) return configured;
  const folder = vscode.workspace.workspaceFolders?.[0];
  if (folder && vscode.workspace.isTrusted) return path.join(folder.uri.fsPath, configured);
  throw new Problem(
    "A relative statelens.server.path needs a trusted workspace. Trust this one, or give an absolute path.",
    remedies,
  );
}

async function defectOf(binary: string): Promise<string | undefined> {
  try {
    const { stdout } = await promisify(execFile)(binary, ["--version"], { ...spawnOptions, timeout: 10_000 });
    return stdout.startsWith("statelens") ? undefined : "is some other program";
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "ENOENT" ? "was not found" : "does not run";
  }
}
