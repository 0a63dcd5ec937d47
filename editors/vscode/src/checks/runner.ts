import * as vscode from "vscode";
import { Owner } from "../owner";
import type { Server } from "../server/server";
import type { CheckRequest, Result, Status } from "../shared/protocol";
import type { ResultStore } from "./results";

export interface Outcome {
  /** A run is `lost` when its server stops. */
  state: "finished" | "cancelled" | "failed" | "lost";
  message: string;
  /** What this run found, if that is about the present text. */
  results: Result[];
}

export interface Run {
  request: CheckRequest;
  uri: vscode.Uri;
  /** Whether the Testing view started it, and so shows how it goes. */
  isTest: boolean;
  onProgress: vscode.Event<string>;
  outcome: Promise<Outcome>;
}

interface End {
  state: Outcome["state"];
  message: string;
  properties: string[];
}

/** The news of one run, which can begin before the server has answered with its number. */
class News {
  readonly progress = new vscode.EventEmitter<string>();
  end!: (end: End) => void;
  readonly ended = new Promise<End>((resolve) => (this.end = resolve));
}

/** Starts and cancels checks. Every check passes through here, wherever it was asked for. */
export class Runner extends Owner {
  private readonly news = new Map<number, News>();
  private readonly latest = new Map<string, Run>();
  private readonly started = this.own(new vscode.EventEmitter<Run>());
  readonly onDidStart = this.started.event;

  constructor(
    private readonly server: Server,
    private readonly results: ResultStore,
  ) {
    super();
    this.own(server.onStatus((status) => this.take(status)));
    this.own(
      server.onDidStop(() => {
        for (const news of this.news.values())
          news.end({ state: "lost", message: "The server stopped.", properties: [] });
        this.news.clear();
      }),
    );
  }

  async start(request: CheckRequest, isTest = false): Promise<Run> {
    const uri = vscode.Uri.parse(request.uri);
    // The server knows only open documents.
    await vscode.workspace.openTextDocument(uri);
    const { run: id } = await this.server.execute<{ run: number }>("check", request);
    const run = { request, uri, isTest, onProgress: this.newsOf(id).progress.event, outcome: this.outcomeOf(id, uri) };
    this.latest.set(uri.toString(), run);
    this.started.fire(run);
    return run;
  }

  /** False once a newer run has taken this one's place. */
  isLatest(run: Run): boolean {
    return this.latest.get(run.uri.toString()) === run;
  }

  /** Cancels the check of one model, or all checks, and gives their number. */
  async cancel(uri?: vscode.Uri): Promise<number> {
    return (await this.server.execute<{ cancelled: number }>("cancel", { uri: uri?.toString() })).cancelled;
  }

  private async outcomeOf(id: number, uri: vscode.Uri): Promise<Outcome> {
    const { state, message, properties } = await this.newsOf(id).ended;
    this.news.delete(id);
    const known = await this.results.refresh(uri);
    const results = known.filter(({ property }) => properties.includes(property));
    return { state, message, results };
  }

  private take({ run, state, message, properties }: Status): void {
    if (state === "running") this.newsOf(run).progress.fire(message);
    else this.newsOf(run).end({ state, message, properties });
  }

  private newsOf(id: number): News {
    const news = this.news.get(id) ?? new News();
    this.news.set(id, news);
    return news;
  }
}
