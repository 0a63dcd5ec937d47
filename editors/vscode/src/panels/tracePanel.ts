import * as vscode from "vscode";
import type { Run, Runner } from "../checks/runner";
import { nameOf, onDidEditModel } from "../models";
import { Owner } from "../owner";
import { Problem, reporting } from "../problems";
import type { Server } from "../server/server";
import type { TraceAction, TraceProps } from "../shared/messages";
import type { CheckRequest } from "../shared/protocol";
import { Timeline } from "../shared/timeline";
import { Panel } from "./panel";
import { columnBeside } from "./placement";
import { Pointer, Snapshot } from "./source";

export interface ShownTrace {
  uri: vscode.Uri;
  timeline: Timeline;
  snapshot: Snapshot;
  step: number;
}

/** The one trace panel, and the step that is chosen in it. */
export class TracePanel extends Owner {
  shown: ShownTrace | undefined;
  private panel: Panel<TraceProps, TraceAction> | undefined;
  private readonly pointer = this.own(new Pointer());
  /** The check that found each trace, by model and property. */
  private readonly origins = new Map<string, CheckRequest>();
  private readonly changed = this.own(new vscode.EventEmitter<void>());
  readonly onDidChange = this.changed.event;

  constructor(
    private readonly extension: vscode.Uri,
    private readonly server: Server,
    private readonly runner: Runner,
  ) {
    super();
    this.own(onDidEditModel(() => this.compareText()));
    this.own(vscode.workspace.onDidOpenTextDocument(() => this.compareText()));
    this.own(runner.onDidStart((run) => reporting(() => this.follow(run))));
    this.own({ dispose: () => void this.panel?.view.dispose() });
  }

  /** The model of the panel, while the panel is the active editor. */
  get activeUri(): vscode.Uri | undefined {
    return this.panel?.view.active ? this.shown?.uri : undefined;
  }

  /** The property whose trace is shown, if that is a trace of this model as it is now. */
  propertyFor(uri: vscode.Uri): string | undefined {
    const isShown = this.shown?.uri.toString() === uri.toString() && this.shown.snapshot.isCurrent();
    return isShown ? this.shown?.timeline.trace.property : undefined;
  }

  async show(uri: vscode.Uri, property?: string): Promise<void> {
    await this.load(uri, property);
    this.panel?.view.reveal();
  }

  async choose(step: number, selectsSource = true): Promise<void> {
    if (!this.shown || step < 0 || step > this.shown.timeline.lastStep) return;
    this.shown.step = step;
    this.panel?.update({ step });
    this.changed.fire();
    if (selectsSource) await this.selectSource();
    else this.pointer.clear();
  }

  private async load(uri: vscode.Uri, property?: string): Promise<void> {
    const trace = await this.server.ask("trace", uri, property);
    const snapshot = await Snapshot.of(uri, trace);
    if (!snapshot) throw new Problem("The model changed since the last check; run it again.");
    const column = this.panel ? vscode.ViewColumn.Active : await columnBeside();
    this.panel ??= this.createPanel(column);
    this.shown = { uri, snapshot, timeline: new Timeline(trace), step: 0 };
    this.panel.view.title = `Trace: ${nameOf(uri)}`;
    this.panel.update({ trace, step: 0, outdated: !snapshot.isCurrent() });
    this.pointer.clear();
    this.changed.fire();
  }

  private createPanel(column: vscode.ViewColumn): Panel<TraceProps, TraceAction> {
    const panel = new Panel<TraceProps, TraceAction>(this.extension, "trace", column, (action) => this.act(action));
    panel.view.onDidDispose(() => {
      this.panel = this.shown = undefined;
      this.pointer.clear();
      this.changed.fire();
    });
    return panel;
  }

  private async act(action: TraceAction): Promise<void> {
    if (action.type === "choose") {
      // The panel has moved already, and an echo would drag it back while a key repeats.
      if (this.shown) this.shown.step = action.step;
      this.changed.fire();
      await this.selectSource();
    } else if (action.type === "openSource") await this.selectSource(false);
    else if (this.shown) {
      const { uri, timeline } = this.shown;
      await this.runner.start(this.origins.get(originKey(uri, timeline.trace.property)) ?? { uri: uri.toString() });
    }
  }

  private async selectSource(preserveFocus = true): Promise<void> {
    if (!this.shown) return;
    const { timeline, step, snapshot } = this.shown;
    const locations = timeline.movesAt(step).map((move) => move.location);
    await this.pointer.select(locations, snapshot, preserveFocus);
  }

  private compareText(): void {
    if (!this.shown) return;
    const outdated = !this.shown.snapshot.isCurrent();
    if (outdated) this.pointer.clear();
    this.panel?.update({ outdated });
    this.changed.fire();
  }

  /** An open panel moves on to the trace of a new run, and closes when its own property has none any more. */
  private async follow({ uri, request, outcome }: Run): Promise<void> {
    const { results } = await outcome;
    const traced = results.filter((result) => result.hasTrace).map((result) => result.property);
    for (const property of traced) this.origins.set(originKey(uri, property), request);
    if (this.shown?.uri.toString() !== uri.toString()) return;
    const { property } = this.shown.timeline.trace;
    if (traced.length > 0) await this.load(uri, traced.includes(property) ? property : traced[0]);
    else if (results.some((result) => result.property === property && result.verdict !== "inconclusive")) {
      this.panel?.view.dispose();
    }
  }
}

function originKey(uri: vscode.Uri, property: string): string {
  return `${uri.toString()} ${property}`;
}
