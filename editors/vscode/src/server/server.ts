import * as vscode from "vscode";
import { ErrorCodes, ResponseError } from "vscode-languageclient/node";
import { Owner } from "../owner";
import { command, messageOf, Problem, report } from "../problems";
import type { Automata, CheckRequest, Results, Status, Trace } from "../shared/protocol";
import { findBinary } from "./binary";
import { Client } from "./client";
import { serverSettings } from "./settings";
import { serveXmlModels } from "./xmlModels";

interface Answers {
  results: Results | null;
  automata: Automata | null;
  trace: Trace;
  exportTrace: object;
  expand: { text: string } | null;
}

const remedies = { "Restart Server": command("statelens.restartServer"), "Show Log": command("statelens.showLog") };

/** The language server, across its restarts. */
export class Server extends Owner {
  readonly log = this.own(vscode.window.createOutputChannel("statelens", { log: true }));
  /** Why there is no server. */
  problem: Problem | undefined;

  private readonly started = this.own(new vscode.EventEmitter<void>());
  private readonly stopped = this.own(new vscode.EventEmitter<void>());
  private readonly status = this.own(new vscode.EventEmitter<Status>());
  readonly onDidStart = this.started.event;
  readonly onDidStop = this.stopped.event;
  readonly onStatus = this.status.event;

  private client: Client | undefined;
  private xmlModels: vscode.Disposable | undefined;
  /** Starts wait for each other, and requests wait for them. */
  private starting = Promise.resolve();

  constructor(
    private readonly extension: vscode.Uri,
    private readonly runLens: (request: CheckRequest) => unknown,
  ) {
    super();
    this.own(
      vscode.workspace.onDidChangeConfiguration((change) => {
        if (change.affectsConfiguration("statelens.server.path")) void this.restart();
        else if (change.affectsConfiguration("statelens")) this.sendSettings();
      }),
    );
    this.own(this.onDidStop(() => void this.xmlModels?.dispose()));
    this.own(vscode.workspace.onDidGrantWorkspaceTrust(() => this.problem && this.restart()));
  }

  restart(): Promise<void> {
    this.starting = this.starting.then(() => this.stop()).then(() => this.start());
    return this.starting;
  }

  async stop(): Promise<void> {
    const client = this.client;
    if (!client) return;
    this.client = undefined;
    this.stopped.fire();
    await client.dispose().catch((error: unknown) => this.log.warn(messageOf(error)));
  }

  ask<Name extends keyof Answers>(name: Name, uri: vscode.Uri, property?: string): Promise<Answers[Name]> {
    return this.request(`statelens/${name}`, { textDocument: { uri: uri.toString() }, property });
  }

  execute<Answer>(name: "check" | "cancel", argument: object): Promise<Answer> {
    return this.request("workspace/executeCommand", { command: `statelens.${name}`, arguments: [argument] });
  }

  private async request<Answer>(method: string, parameters: object): Promise<Answer> {
    await this.starting;
    if (!this.client) throw this.problem ?? new Problem("The statelens server is not running.", remedies);
    return this.client.sendRequest<Answer>(method, parameters).catch((error: unknown) => {
      if (error instanceof ResponseError && error.code === ErrorCodes.MethodNotFound) {
        throw new Problem(`This server lacks ${method}. Update it, or clear the setting statelens.server.path.`);
      }
      throw this.problem ?? error;
    });
  }

  private async start(): Promise<void> {
    this.problem = undefined;
    try {
      const client: Client = new Client(await findBinary(this.extension), this.log, {
        check: (request) => this.runLens(request as CheckRequest),
        crashed: () => {
          if (this.client !== client) return;
          const advice = "Restart it; if that happens again, its log may say why.";
          this.fail(new Problem(`The statelens server stopped unexpectedly. ${advice}`, remedies));
        },
      });
      client.onNotification("statelens/status", (status: Status) => this.status.fire(status));
      await client.start();
      this.xmlModels = serveXmlModels(client);
      this.client = client;
      this.started.fire();
    } catch (error) {
      const advice = "See its log, then restart it.";
      this.fail(
        error instanceof Problem ? error : new Problem(`The statelens server did not start. ${advice}`, remedies),
      );
    }
  }

  private fail(problem: Problem): void {
    this.client = undefined;
    this.problem = problem;
    this.stopped.fire();
    report(problem);
  }

  private sendSettings(): void {
    void this.client?.sendNotification("workspace/didChangeConfiguration", { settings: serverSettings() });
  }
}
