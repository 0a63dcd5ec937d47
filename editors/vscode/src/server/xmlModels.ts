// Serves XML models one by one, so that the server neither sees other XML files nor offers anything for them.

import * as vscode from "vscode";
import { type DynamicFeature, type LanguageClient, TextDocumentSyncKind } from "vscode-languageclient/node";
import { isXmlModel, onDidFindModel } from "../models";

/** Each with a capability named `<feature>Provider`. XML has no formatter. */
const FEATURES = [
  "codeAction",
  "codeLens",
  "completion",
  "definition",
  "documentHighlight",
  "documentSymbol",
  "foldingRange",
  "hover",
  "implementation",
  "inlayHint",
  "references",
  "rename",
  "selectionRange",
  "semanticTokens",
  "signatureHelp",
];

export function serveXmlModels(client: LanguageClient): vscode.Disposable {
  const capabilities = (client.initializeResult?.capabilities ?? {}) as Record<string, object | boolean | undefined>;
  const featureOf = client.getFeature.bind(client) as unknown as (method: string) => DynamicFeature<object>;
  const served = new Set<string>();

  const serve = (document: vscode.TextDocument): void => {
    const { uri } = document;
    if (!isXmlModel(document) || served.has(uri.toString())) return;
    served.add(uri.toString());
    const documentSelector = [{ language: "xml", scheme: uri.scheme, pattern: uri.fsPath }];
    const register = (name: string, options: object = {}): void =>
      featureOf(`textDocument/${name}`).register({
        id: `${name} ${uri.toString()}`,
        registerOptions: { ...options, documentSelector },
      });
    register("didOpen");
    register("didChange", { syncKind: TextDocumentSyncKind.Incremental });
    register("didClose");
    for (const name of FEATURES) {
      const capability = capabilities[`${name}Provider`];
      if (capability) register(name, capability === true ? {} : capability);
    }
  };

  vscode.workspace.textDocuments.forEach(serve);
  return onDidFindModel(serve);
}
