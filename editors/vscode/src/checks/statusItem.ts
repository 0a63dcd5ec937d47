import * as vscode from "vscode";
import { modelInSight } from "../models";
import { Owner } from "../owner";
import type { Server } from "../server/server";
import { type ResultStore, worstOf } from "./results";
import type { Run, Runner } from "./runner";

interface Look {
  text: string;
  tooltip: string;
  command: string;
}

const ICONS = { holds: "$(pass)", violated: "$(error)", inconclusive: "$(question)" };

/** Shows how the checks of the active model stand. A click does the next useful thing. */
export class StatusItem extends Owner {
  private readonly item = this.own(vscode.window.createStatusBarItem("status", vscode.StatusBarAlignment.Left));
  private readonly progress = new Map<Run, string>();
  /** The models whose last run gave no verdict, each with the word for why. */
  private readonly interrupted = new Map<string, string>();

  constructor(
    private readonly server: Server,
    private readonly results: ResultStore,
    runner: Runner,
  ) {
    super();
    this.item.name = "statelens";
    this.own(runner.onDidStart((run) => this.follow(run)));
    this.own(results.onDidChange(() => this.update()));
    this.own(server.onDidStart(() => this.update()));
    this.own(server.onDidStop(() => this.update()));
    this.own(vscode.window.onDidChangeVisibleTextEditors(() => this.update()));
    this.own(vscode.window.onDidChangeActiveTextEditor(() => this.update()));
  }

  private async follow(run: Run): Promise<void> {
    const show = (message: string): void => {
      this.progress.set(run, message);
      this.update();
    };
    show("starting");
    const listener = run.onProgress(show);
    const { state } = await run.outcome;
    listener.dispose();
    this.progress.delete(run);
    if (state === "cancelled" || state === "failed") this.interrupted.set(run.uri.toString(), state);
    else this.interrupted.delete(run.uri.toString());
    this.update();
  }

  private update(): void {
    const look = this.look();
    Object.assign(this.item, look);
    this.item.backgroundColor = this.server.problem && new vscode.ThemeColor("statusBarItem.errorBackground");
    if (look) this.item.show();
    else this.item.hide();
  }

  private look(): Look | undefined {
    const progress = [...this.progress.values()].at(-1);
    if (progress !== undefined) {
      return { text: `$(sync~spin) ${progress}`, tooltip: "Cancel the check", command: "statelens.cancelChecks" };
    }
    const model = modelInSight();
    if (model && this.server.problem) {
      return { text: "$(warning) No server", tooltip: this.server.problem.message, command: "statelens.restartServer" };
    }
    return model && this.lookOf(model.uri);
  }

  private lookOf(uri: vscode.Uri): Look {
    const check = { tooltip: "Check the model", command: "statelens.checkModel" };
    const { results = [], outdated = false } = this.results.get(uri) ?? {};
    const interruption = this.interrupted.get(uri.toString());
    const verdict = worstOf(results);
    if (interruption) return { ...check, text: `$(circle-slash) Check ${interruption}` };
    if (!verdict) return { ...check, text: outdated ? "$(history) Outdated" : "$(play) Not checked" };
    const count = results.filter((result) => result.verdict === verdict).length;
    return {
      text: `${ICONS[verdict]} ${count} ${verdict === "holds" && count > 1 ? "hold" : verdict}`,
      tooltip: results.map((result) => `${result.property}: ${result.verdict}; ${result.explanation}`).join("\n"),
      command: results.some((result) => result.hasTrace) ? "statelens.showTrace" : check.command,
    };
  }
}
