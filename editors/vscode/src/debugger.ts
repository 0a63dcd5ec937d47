import * as path from "node:path";
import * as vscode from "vscode";
import type { ResultStore } from "./checks/results";
import { activeModel, nameOf, onDidEditModel, openModels } from "./models";
import { Owner } from "./owner";
import type { TracePanel } from "./panels/tracePanel";
import { Problem, report, tell } from "./problems";
import { findBinary, spawnOptions } from "./server/binary";
import type { Server } from "./server/server";
import { serverSettings } from "./server/settings";

interface Launch extends vscode.DebugConfiguration {
  program?: string;
  text?: string;
  mode?: string;
  flags?: string;
  trace?: string | object;
  settings?: object;
  /** The property whose trace, in the language server, the session steps through. */
  property?: string;
}

function programOf(uri: vscode.Uri): string {
  return uri.scheme === "file" ? uri.fsPath : uri.toString();
}

function uriOf(program: string): vscode.Uri {
  return program.startsWith("untitled:") ? vscode.Uri.parse(program) : vscode.Uri.file(program);
}

function launchOf(uri: vscode.Uri): Launch {
  return { type: "statelens", request: "launch", name: nameOf(uri), program: programOf(uri) };
}

export async function startDebugging(uri: vscode.Uri, what: Partial<Launch>): Promise<void> {
  const options = { suppressSaveBeforeStart: true };
  await vscode.debug.startDebugging(vscode.workspace.getWorkspaceFolder(uri), { ...launchOf(uri), ...what }, options);
}

/** Launches `statelens dap` on the buffer as it is, and has the panels follow it. */
export class Debugger extends Owner implements vscode.DebugConfigurationProvider, vscode.DebugAdapterDescriptorFactory {
  private readonly warned = new WeakSet<vscode.DebugSession>();

  constructor(
    private readonly extension: vscode.Uri,
    private readonly server: Server,
    private readonly results: ResultStore,
    private readonly traces: TracePanel,
  ) {
    super();
    this.own(vscode.debug.registerDebugConfigurationProvider("statelens", this));
    this.own(vscode.debug.registerDebugAdapterDescriptorFactory("statelens", this));
    this.own(vscode.debug.onDidReceiveDebugSessionCustomEvent((event) => this.follow(event)));
    this.own(vscode.debug.onDidChangeActiveDebugSession(() => this.warnIfOutdated()));
    this.own(onDidEditModel(() => this.warnIfOutdated()));
  }

  /** With no launch file, F5 gives an empty configuration. */
  resolveDebugConfiguration(_: unknown, launch: Launch): Launch | undefined {
    if (launch.program) return launch;
    const model = activeModel();
    if (!model) report(new Problem("Open a model to debug it."));
    return model && { ...launchOf(model.uri), ...launch };
  }

  /** The text goes in after substitution, which would take `${...}` in it for a variable. */
  async resolveDebugConfigurationWithSubstitutedVariables(
    folder: vscode.WorkspaceFolder | undefined,
    launch: Launch,
  ): Promise<Launch> {
    const absolute = (file: string): string => path.resolve(folder?.uri.fsPath ?? "", file);
    const { program = "" } = launch;
    const uri = uriOf(program.startsWith("untitled:") ? program : absolute(program));
    const document = await vscode.workspace.openTextDocument(uri);
    return {
      ...launch,
      ...(typeof launch.trace === "string" ? { trace: absolute(launch.trace) } : await this.currentTrace(uri, launch)),
      program: programOf(uri),
      language: document.languageId,
      text: document.getText(),
      settings: { ...serverSettings(), ...launch.settings },
    };
  }

  async createDebugAdapterDescriptor(): Promise<vscode.DebugAdapterDescriptor> {
    return new vscode.DebugAdapterExecutable(await findBinary(this.extension), ["dap"], spawnOptions);
  }

  private async currentTrace(uri: vscode.Uri, launch: Launch): Promise<Partial<Launch>> {
    if (launch.trace || launch.flags || launch.mode === "simulate") return {};
    if (!(await this.results.refresh(uri)).some((result) => result.hasTrace)) return {};
    const { property } = await this.server.ask("trace", uri, launch.property);
    return { property, trace: await this.server.ask("exportTrace", uri, property) };
  }

  private async follow({ session, event, body }: vscode.DebugSessionCustomEvent): Promise<void> {
    if (session.type !== "statelens" || event !== "statelens/step") return;
    const { program = "", property } = session.configuration as Launch;
    const { step } = body as { step: number | null };
    const isSameTrace = property !== undefined && property === this.traces.propertyFor(uriOf(program));
    if (step !== null && isSameTrace && !editedModel(session)) await this.traces.choose(step, false);
  }

  private warnIfOutdated(): void {
    const session = vscode.debug.activeDebugSession;
    const model = session?.type === "statelens" && !this.warned.has(session) && editedModel(session);
    if (!model) return;
    this.warned.add(session);
    const { mode, flags } = session.configuration as Launch;
    tell("Warning", "The model changed, so the debugger's lines are outdated. Undo the change, or start again.", {
      "Debug the New Text": async () => {
        await vscode.debug.stopDebugging(session);
        await startDebugging(model.uri, { mode, flags });
      },
    });
  }
}

/** The session's model, if its text is no longer the one being debugged. */
function editedModel(session: vscode.DebugSession): vscode.TextDocument | undefined {
  const { program, text } = session.configuration as Launch;
  return openModels().find((model) => programOf(model.uri) === program && model.getText() !== text);
}
