import * as vscode from "vscode";
import type { ResultStore } from "./checks/results";
import type { Runner } from "./checks/runner";
import { askForFlags } from "./checks/typedProperty";
import { startDebugging } from "./debugger";
import type { Expansions } from "./expansion";
import { activeModel } from "./models";
import type { AutomataPanel } from "./panels/automataPanel";
import type { TracePanel } from "./panels/tracePanel";
import { Problem, reporting, tell } from "./problems";
import type { Server } from "./server/server";
import { debugSavedTrace, saveTrace } from "./traceFiles";

export interface Parts {
  server: Server;
  results: ResultStore;
  runner: Runner;
  traces: TracePanel;
  automata: AutomataPanel;
  expansions: Expansions;
  memory: vscode.Memento;
}

type ModelCommand = (model: vscode.Uri, property?: string) => unknown;

export function registerCommands(parts: Parts): vscode.Disposable[] {
  const { server, runner, traces, automata, expansions, memory } = parts;

  /** Menus pass the resource of their editor, which for a panel is no model. */
  const onModel = (run: ModelCommand) => (given: unknown, property: unknown) => {
    const named = given instanceof vscode.Uri && given.scheme !== "webview-panel" ? given : undefined;
    const model = named ?? traces.activeUri ?? automata.activeUri ?? activeModel()?.uri ?? traces.shown?.uri;
    if (!model) throw new Problem("Open a model first.");
    return run(model, typeof property === "string" ? property : undefined);
  };

  const commands: Record<string, (given: unknown, property: unknown) => unknown> = {
    checkModel: onModel((model) => runner.start({ uri: model.toString() })),
    checkProperty: onModel(async (model) => {
      const flags = await askForFlags(memory);
      if (flags) await runner.start({ uri: model.toString(), flags });
    }),
    cancelChecks: async () => {
      if ((await runner.cancel()) === 0) tell("Information", "No check is running.");
    },
    showTrace: onModel((model, property) => showTrace(parts, model, property)),
    showAutomata: onModel((model) => automata.show(model)),
    saveTrace: onModel((model) => saveTrace(server, model, traces.propertyFor(model))),
    debugTrace: onModel((model, property) =>
      startDebugging(model, { property: property ?? traces.propertyFor(model) }),
    ),
    debugSavedTrace: onModel(debugSavedTrace),
    showExpansion: onModel((model) => expansions.show(model)),
    restartServer: () => server.restart(),
    showLog: () => server.log.show(),
  };
  return Object.entries(commands).map(([name, run]) =>
    vscode.commands.registerCommand(`statelens.${name}`, (given, property) => reporting(() => run(given, property))),
  );
}

/** Asks which trace is meant, if there are several. */
async function showTrace({ results, traces }: Parts, model: vscode.Uri, property?: string): Promise<void> {
  const traced = (await results.refresh(model)).filter((result) => result.hasTrace);
  if (property !== undefined || traced.length < 2) return traces.show(model, property);
  const choices = traced.map((result) => ({
    label: result.property,
    detail: `${result.verdict}; ${result.explanation}`,
  }));
  const choice = await vscode.window.showQuickPick(choices, { placeHolder: "Whose trace?" });
  if (choice) await traces.show(model, choice.label);
}
