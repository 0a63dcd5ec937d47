import * as vscode from "vscode";
import { startDebugging } from "./debugger";
import type { Server } from "./server/server";

const filters = { "ITF trace": ["json"] };

function besideModel(model: vscode.Uri): vscode.Uri | undefined {
  return model.scheme === "file" ? model.with({ path: model.path.replace(/(\.\w+)?$/, ".itf.json") }) : undefined;
}

export async function saveTrace(server: Server, model: vscode.Uri, property?: string): Promise<void> {
  const trace = await server.ask("exportTrace", model, property);
  const file = await vscode.window.showSaveDialog({ title: "Save Trace", defaultUri: besideModel(model), filters });
  if (file) await vscode.workspace.fs.writeFile(file, Buffer.from(`${JSON.stringify(trace)}\n`));
}

export async function debugSavedTrace(model: vscode.Uri): Promise<void> {
  const options = { title: "Debug a Saved Trace", defaultUri: besideModel(model), filters };
  const [file] = (await vscode.window.showOpenDialog(options)) ?? [];
  if (file) await startDebugging(model, { trace: file.fsPath });
}
