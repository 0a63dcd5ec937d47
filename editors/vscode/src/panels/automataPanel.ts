import * as vscode from "vscode";
import type { ResultStore } from "../checks/results";
import { nameOf, onDidEditModel } from "../models";
import { Owner } from "../owner";
import { messageOf, Problem } from "../problems";
import type { Server } from "../server/server";
import type { AutomataAction, AutomataProps, Position } from "../shared/messages";
import { Panel } from "./panel";
import { columnBelow } from "./placement";
import { Pointer, Snapshot } from "./source";
import type { TracePanel } from "./tracePanel";

/** The one panel of automata. It follows the text of its model, and the step chosen in the trace panel. */
export class AutomataPanel extends Owner {
  private panel: Panel<AutomataProps, AutomataAction> | undefined;
  private shown: { uri: vscode.Uri; snapshot: Snapshot | undefined } | undefined;
  private readonly pointer = this.own(new Pointer());

  constructor(
    private readonly extension: vscode.Uri,
    private readonly server: Server,
    private readonly traces: TracePanel,
    results: ResultStore,
  ) {
    super();
    this.own(onDidEditModel(() => this.pointer.clear()));
    this.own(results.onDidChange(() => this.redraw()));
    this.own(
      traces.onDidChange(() => {
        this.pointer.clear();
        this.panel?.update({ position: this.position() });
      }),
    );
    this.own({ dispose: () => void this.panel?.view.dispose() });
  }

  /** The model of the panel, while the panel is the active editor. */
  get activeUri(): vscode.Uri | undefined {
    return this.panel?.view.active ? this.shown?.uri : undefined;
  }

  async show(uri: vscode.Uri): Promise<void> {
    const automata = await this.server.ask("automata", uri);
    if (!automata) throw new Problem(`${nameOf(uri)} has no automata; open a model.`);
    const column = this.panel ? vscode.ViewColumn.Active : await columnBelow(uri);
    this.panel ??= this.createPanel(column);
    this.shown = { uri, snapshot: await Snapshot.of(uri, automata) };
    this.panel.view.title = `Automata: ${nameOf(uri)}`;
    this.panel.update({ automata, position: this.position() });
    this.panel.view.reveal();
  }

  private createPanel(column: vscode.ViewColumn): Panel<AutomataProps, AutomataAction> {
    const panel = new Panel<AutomataProps, AutomataAction>(this.extension, "automata", column, (action) =>
      this.act(action),
    );
    panel.view.onDidDispose(() => {
      this.panel = this.shown = undefined;
      this.pointer.clear();
    });
    return panel;
  }

  private async redraw(): Promise<void> {
    const shown = this.shown;
    if (!shown || shown.snapshot?.isCurrent()) return;
    try {
      const automata = await this.server.ask("automata", shown.uri);
      const snapshot = automata && (await Snapshot.of(shown.uri, automata));
      if (!snapshot || shown !== this.shown) return;
      shown.snapshot = snapshot;
      this.panel?.update({ automata, position: this.position() });
    } catch (error) {
      this.server.log.warn(`The automata were not redrawn: ${messageOf(error)}`);
    }
  }

  private position(): Position | null {
    const trace = this.traces.shown;
    if (!trace || !this.shown?.snapshot?.isCurrent() || this.traces.propertyFor(this.shown.uri) === undefined)
      return null;
    const { step, timeline } = trace;
    const moves = timeline.movesAt(step).map((move) => move.id);
    return { step, moves, lastStep: timeline.lastStep, states: timeline.statesAt(step) };
  }

  private async act(action: AutomataAction): Promise<void> {
    if (action.type === "choose") await this.traces.choose(action.step);
    else if (this.shown?.snapshot) await this.pointer.select(action.locations, this.shown.snapshot);
  }
}
