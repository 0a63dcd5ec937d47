// Points at places in the source, but only in the text that they were found in.

import * as vscode from "vscode";
import type { Range } from "vscode-languageclient";
import type { Automata, Location } from "../shared/protocol";

export function rangeOf({ start, end }: Range): vscode.Range {
  return new vscode.Range(start.line, start.character, end.line, end.character);
}

/** Shows a document where it already has a tab, so that it does not cover the panel that asked. */
export function showSource(document: vscode.TextDocument, preserveFocus: boolean): Thenable<vscode.TextEditor> {
  const holds = ({ input }: vscode.Tab): boolean =>
    input instanceof vscode.TabInputText && input.uri.toString() === document.uri.toString();
  const groups = vscode.window.tabGroups.all;
  const showsText = groups.filter((group) => !(group.activeTab?.input instanceof vscode.TabInputWebview));
  const group = showsText.find(({ tabs }) => tabs.some(holds)) ?? showsText[0];
  const viewColumn = group?.viewColumn ?? vscode.ViewColumn.Beside;
  return vscode.window.showTextDocument(document, { viewColumn, preserveFocus });
}

/** The text of each file that an answer of the server points into. */
export class Snapshot {
  private constructor(private readonly texts: Map<string, string>) {}

  /** Undefined if the model has changed since the server answered. */
  static async of(uri: vscode.Uri, answer: Automata): Promise<Snapshot | undefined> {
    const places = [...answer.transitions, ...answer.processes.flatMap((process) => process.states)];
    const others = [...new Set(places.map(({ location }) => location.uri))].map((other) => vscode.Uri.parse(other));
    const documents = await Promise.all([uri, ...others].map(async (file) => vscode.workspace.openTextDocument(file)));
    if (documents[0]?.version !== answer.version) return undefined;
    return new Snapshot(new Map(documents.map((document) => [document.uri.toString(), document.getText()])));
  }

  /** Compares text, not versions, so that an undo makes the snapshot current again. */
  isCurrent(): boolean {
    return vscode.workspace.textDocuments.every((document) => {
      const text = this.texts.get(document.uri.toString());
      return text === undefined || text === document.getText();
    });
  }
}

/** Selects places in the source, and marks them, as a selection is faint while a panel has the focus. */
export class Pointer implements vscode.Disposable {
  private readonly mark = vscode.window.createTextEditorDecorationType({
    backgroundColor: new vscode.ThemeColor("editor.rangeHighlightBackground"),
    outline: "1px solid",
    outlineColor: new vscode.ThemeColor("focusBorder"),
    borderRadius: "2px",
    overviewRulerColor: new vscode.ThemeColor("focusBorder"),
    overviewRulerLane: vscode.OverviewRulerLane.Center,
  });
  private turn = 0;

  async select(locations: Location[], snapshot: Snapshot, preserveFocus = true): Promise<void> {
    this.clear();
    const turn = this.turn;
    const isWanted = (): boolean => turn === this.turn && snapshot.isCurrent();
    // The first file comes last, so that it ends on top.
    for (const uri of [...new Set(locations.map((location) => location.uri))].reverse()) {
      const document = await vscode.workspace.openTextDocument(vscode.Uri.parse(uri));
      if (!isWanted()) return;
      const editor = await showSource(document, preserveFocus);
      if (!isWanted()) return;
      const ranges = locations.filter((location) => location.uri === uri).map(({ range }) => rangeOf(range));
      editor.selections = ranges.map(({ start, end }) => new vscode.Selection(end, start));
      editor.setDecorations(this.mark, ranges);
      editor.revealRange(toReveal(editor, ranges), vscode.TextEditorRevealType.InCenterIfOutsideViewport);
    }
  }

  clear(): void {
    this.turn++;
    for (const editor of vscode.window.visibleTextEditors) editor.setDecorations(this.mark, []);
  }

  dispose(): void {
    this.mark.dispose();
  }
}

/** As many of the ranges as fit in the editor, from the first. Only lines count, so that it does not scroll sideways. */
function toReveal(editor: vscode.TextEditor, ranges: vscode.Range[]): vscode.Range {
  const height = editor.visibleRanges.reduce((lines, { start, end }) => lines + end.line - start.line, 0);
  const { start, end } = ranges.reduce((shown, range) => {
    const both = shown.union(range);
    return both.end.line - both.start.line < height ? both : shown;
  });
  return new vscode.Range(start.line, 0, end.line, 0);
}
