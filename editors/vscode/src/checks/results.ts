import * as vscode from "vscode";
import { isModel, onDidEditModel, openModels } from "../models";
import { Owner } from "../owner";
import type { Server } from "../server/server";
import type { Result, Results, Verdict } from "../shared/protocol";

const TYPING_PAUSE_MS = 150;

export function worstOf(results: Result[]): Verdict | undefined {
  const worstFirst: Verdict[] = ["violated", "inconclusive", "holds"];
  return worstFirst.find((verdict) => results.some((result) => result.verdict === verdict));
}

/** A copy of what the server knows about the checks of each open model. */
export class ResultStore extends Owner {
  private readonly known = new Map<string, Results>();
  private readonly changed = this.own(new vscode.EventEmitter<vscode.Uri>());
  readonly onDidChange = this.changed.event;
  private pause: NodeJS.Timeout | undefined;

  constructor(private readonly server: Server) {
    super();
    this.own(server.onDidStart(() => this.refreshSoon()));
    this.own(server.onDidStop(() => this.refreshSoon()));
    this.own(onDidEditModel(() => this.refreshSoon()));
    this.own(vscode.workspace.onDidOpenTextDocument((document) => isModel(document) && this.refreshSoon()));
    this.own(vscode.workspace.onDidCloseTextDocument(({ uri }) => this.store(uri, null)));
    this.own(
      vscode.workspace.onDidChangeConfiguration(
        (change) => change.affectsConfiguration("statelens") && this.refreshSoon(),
      ),
    );
    this.own({ dispose: () => clearTimeout(this.pause) });
  }

  get(uri: vscode.Uri): Results | undefined {
    return this.known.get(uri.toString());
  }

  async refresh(uri: vscode.Uri): Promise<Result[]> {
    // A server that is down has said so already, and has no results.
    const results = await this.server.ask("results", uri).catch(() => null);
    this.store(uri, results);
    return results?.results ?? [];
  }

  /** For every model, as one file's results can depend on another's text. */
  private refreshSoon(): void {
    clearTimeout(this.pause);
    this.pause = setTimeout(() => openModels().forEach(({ uri }) => void this.refresh(uri)), TYPING_PAUSE_MS);
  }

  private store(uri: vscode.Uri, results: Results | null): void {
    if (results) this.known.set(uri.toString(), results);
    else if (!this.known.delete(uri.toString())) return;
    this.changed.fire(uri);
  }
}
