import * as vscode from "vscode";
import { reporting } from "../problems";
import type { Ready } from "../shared/messages";

/** A webview that shows props and sends back actions. */
export class Panel<Props extends object, Action extends { type: string }> {
  readonly view: vscode.WebviewPanel;
  private props: Partial<Props> = {};

  constructor(extension: vscode.Uri, name: string, viewColumn: vscode.ViewColumn, act: (action: Action) => unknown) {
    const root = vscode.Uri.joinPath(extension, "webview");
    const options = {
      enableScripts: true,
      enableForms: false,
      retainContextWhenHidden: true,
      localResourceRoots: [root],
    };
    this.view = vscode.window.createWebviewPanel(`statelens.${name}`, name, viewColumn, options);
    const { webview } = this.view;
    webview.html = page(webview.cspSource, webview.asWebviewUri(vscode.Uri.joinPath(root, name)).toString());
    webview.onDidReceiveMessage((message: Action | Ready) =>
      message.type === "ready" ? webview.postMessage(this.props) : reporting(() => act(message as Action)),
    );
  }

  update(changes: Partial<Props>): void {
    this.props = { ...this.props, ...changes };
    void this.view.webview.postMessage(changes);
  }
}

/** No model text is ever part of the markup: it arrives as data, and becomes text nodes. */
function page(source: string, bundle: string): string {
  const policy = `default-src 'none'; script-src ${source}; style-src ${source}; font-src ${source}`;
  return `<!DOCTYPE html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="${policy}">
    <link rel="stylesheet" href="${bundle}.css">
  </head>
  <body><script src="${bundle}.js"></script></body>
</html>`;
}
