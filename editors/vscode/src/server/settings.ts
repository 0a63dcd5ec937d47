import * as vscode from "vscode";

/** The section `statelens`, as plain data for the server. */
export function serverSettings(): object {
  return { ...vscode.workspace.getConfiguration().get<object>("statelens"), server: undefined };
}
