// Which documents are models.

import * as path from "node:path";
import * as vscode from "vscode";
import { contributes } from "../package.json";

export const languageIds: string[] = contributes.languages.map(({ id }) => id);

/** Other schemes, such as the old side of a diff, get highlighting only. */
export const modelSelector = languageIds.flatMap((language) =>
  ["file", "untitled"].map((scheme) => ({ language, scheme })),
);

export function isModel(document: vscode.TextDocument): boolean {
  return vscode.languages.match(modelSelector, document) > 0;
}

export function openModels(): vscode.TextDocument[] {
  return vscode.workspace.textDocuments.filter(isModel);
}

export function activeModel(): vscode.TextDocument | undefined {
  const document = vscode.window.activeTextEditor?.document;
  return document && isModel(document) ? document : undefined;
}

/** The active model, or, while a panel has the focus, one that is in sight. */
export function modelInSight(): vscode.TextDocument | undefined {
  if (vscode.window.activeTextEditor) return activeModel();
  return vscode.window.visibleTextEditors.map((editor) => editor.document).find(isModel);
}

export function nameOf(uri: vscode.Uri): string {
  return path.posix.basename(uri.path);
}

export function onDidEditModel(listener: (document: vscode.TextDocument) => void): vscode.Disposable {
  return vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
    if (contentChanges.length > 0 && isModel(document)) listener(document);
  });
}
