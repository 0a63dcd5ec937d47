import * as vscode from "vscode";
import { notifyOf } from "./checks/notifications";
import { ResultStore } from "./checks/results";
import { Runner } from "./checks/runner";
import { StatusItem } from "./checks/statusItem";
import { Testing } from "./checks/testing";
import { registerCommands } from "./commands";
import { Debugger } from "./debugger";
import { Expansions } from "./expansion";
import { isXmlModel, languageIds, onDidFindModel, openModels } from "./models";
import { AutomataPanel } from "./panels/automataPanel";
import { TracePanel } from "./panels/tracePanel";
import { Server } from "./server/server";

let running: Server | undefined;

export function activate({ extensionUri, subscriptions, workspaceState }: vscode.ExtensionContext): void {
  const server: Server = new Server(extensionUri, (request) => runner.start(request));
  const results = new ResultStore(server);
  const runner = new Runner(server, results);
  const traces = new TracePanel(extensionUri, server, runner);
  const automata = new AutomataPanel(extensionUri, server, traces, results);
  const expansions = new Expansions(server, results);
  const parts = { server, results, runner, traces, automata, expansions };
  subscriptions.push(
    ...Object.values(parts),
    ...registerCommands({ ...parts, memory: workspaceState }),
    new StatusItem(server, results, runner),
    new Testing(results, runner),
    new Debugger(extensionUri, server, results, traces),
    runner.onDidStart((run) => notifyOf(run, runner)),
  );
  void vscode.commands.executeCommand("setContext", "statelens.languages", languageIds);
  running = server;

  // Any XML file activates the extension, so the server waits for a model.
  let hasStarted = false;
  const xmlPaths = new Set<string>();
  const welcome = (model: vscode.TextDocument): void => {
    if (!hasStarted) void server.restart();
    hasStarted = true;
    if (!isXmlModel(model) || xmlPaths.has(model.uri.path)) return;
    xmlPaths.add(model.uri.path).add(model.uri.fsPath);
    void vscode.commands.executeCommand("setContext", "statelens.xmlModels", [...xmlPaths]);
  };
  openModels().forEach(welcome);
  subscriptions.push(onDidFindModel(welcome));
}

export async function deactivate(): Promise<void> {
  await running?.stop();
}
