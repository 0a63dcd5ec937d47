// Where the panels open: the automata under the source, and the trace at full height beside both.

import * as vscode from "vscode";
import { showSource } from "./source";

interface EditorLayout {
  orientation: number;
  groups: { groups?: unknown[] }[];
}

const [SIDE_BY_SIDE, STACKED] = [0, 1];

export async function columnBelow(model: vscode.Uri): Promise<vscode.ViewColumn> {
  await showSource(await vscode.workspace.openTextDocument(model), false);
  await vscode.commands.executeCommand("workbench.action.newGroupBelow");
  return vscode.ViewColumn.Active;
}

export async function columnBeside(): Promise<vscode.ViewColumn> {
  const { orientation, groups } = await vscode.commands.executeCommand<EditorLayout>("vscode.getEditorLayout");
  const isOneStack = orientation === STACKED && groups.length === 2 && groups.every((group) => !group.groups);
  if (!isOneStack) return vscode.ViewColumn.Beside;
  // "Beside" would split only the active half.
  const layout = { orientation: SIDE_BY_SIDE, groups: [{ groups: [{}, {}] }, {}] };
  await vscode.commands.executeCommand("vscode.setEditorLayout", layout);
  return vscode.ViewColumn.Three;
}
