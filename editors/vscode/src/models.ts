// Which documents are models.

import * as path from "node:path";
import * as vscode from "vscode";
import { contributes } from "../package.json";

export const languageIds: string[] = contributes.languages.map(({ id }) => id);

/** Other schemes, such as the old side of a diff, get highlighting only. */
const SCHEMES = ["file", "untitled"];
const XML_HEAD = new vscode.Range(0, 0, 200, 0);

export const modelSelector = languageIds.flatMap((language) => SCHEMES.map((scheme) => ({ language, scheme })));

/** Whether it is XML with UPPAAL's root element. */
export function isXmlModel(document: vscode.TextDocument): boolean {
  if (document.languageId !== "xml" || !SCHEMES.includes(document.uri.scheme)) return false;
  const head = document.getText(XML_HEAD).slice(0, 20_000);
  return /<([A-Za-z_][\w:.-]*)/.exec(head.replace(/<!--[^]*?-->/g, ""))?.[1] === "nta";
}

export function isModel(document: vscode.TextDocument): boolean {
  return vscode.languages.match(modelSelector, document) > 0 || isXmlModel(document);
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

/** When a model opens or changes, since an edit can make one of an XML file. */
export function onDidFindModel(listener: (document: vscode.TextDocument) => void): vscode.Disposable {
  const opened = vscode.workspace.onDidOpenTextDocument((document) => isModel(document) && listener(document));
  return vscode.Disposable.from(opened, onDidEditModel(listener));
}

export function onDidEditModel(listener: (document: vscode.TextDocument) => void): vscode.Disposable {
  return vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
    if (contentChanges.length > 0 && isModel(document)) listener(document);
  });
}
