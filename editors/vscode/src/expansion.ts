import * as vscode from "vscode";
import type { ResultStore } from "./checks/results";
import { nameOf } from "./models";
import { Owner } from "./owner";
import { Problem } from "./problems";
import type { Server } from "./server/server";

const SCHEME = "statelens-expansion";

function expansionOf(model: vscode.Uri): vscode.Uri {
  return vscode.Uri.from({ scheme: SCHEME, path: `/${nameOf(model)} (expanded)`, query: model.toString() });
}

/** Read-only documents that hold the macro expansion of a model, and follow its edits. */
export class Expansions extends Owner implements vscode.TextDocumentContentProvider {
  private readonly changed = this.own(new vscode.EventEmitter<vscode.Uri>());
  readonly onDidChange = this.changed.event;

  constructor(
    private readonly server: Server,
    results: ResultStore,
  ) {
    super();
    this.own(vscode.workspace.registerTextDocumentContentProvider(SCHEME, this));
    this.own(results.onDidChange((model) => this.changed.fire(expansionOf(model))));
  }

  async show(model: vscode.Uri): Promise<void> {
    const { languageId } = await vscode.workspace.openTextDocument(model);
    // VS Code would wrap a failure of the provider in words of its own.
    await this.expand(model);
    const document = await vscode.workspace.openTextDocument(expansionOf(model));
    await vscode.languages.setTextDocumentLanguage(document, languageId);
    await vscode.window.showTextDocument(document.uri, { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true });
  }

  provideTextDocumentContent(uri: vscode.Uri): Promise<string> {
    return this.expand(vscode.Uri.parse(uri.query));
  }

  private async expand(model: vscode.Uri): Promise<string> {
    const expansion = await this.server.ask("expand", model);
    if (!expansion) throw new Problem(`${nameOf(model)} has no macro expansion; open a model that uses macros.`);
    return expansion.text;
  }
}
