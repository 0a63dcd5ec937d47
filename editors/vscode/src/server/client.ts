import type * as vscode from "vscode";
import { CloseAction, ErrorAction, type InitializeParams, LanguageClient } from "vscode-languageclient/node";
import { modelSelector } from "../models";
import { reporting } from "../problems";
import { spawnOptions } from "./binary";
import { serverSettings } from "./settings";

export interface ClientHooks {
  crashed: () => void;
  /** Takes the place of the server's `statelens.check`, which lenses run. */
  check: (request: unknown) => unknown;
}

/** A language client for one server process. It leaves progress and failures for the extension to show. */
export class Client extends LanguageClient {
  constructor(binary: string, log: vscode.LogOutputChannel, hooks: ClientHooks) {
    super(
      "statelens",
      "statelens",
      { command: binary, args: ["lsp"], options: spawnOptions },
      {
        documentSelector: modelSelector,
        outputChannel: log,
        initializationOptions: serverSettings,
        middleware: {
          executeCommand: (name, parameters, next): unknown =>
            name === "statelens.check" ? reporting(() => hooks.check(parameters[0])) : next(name, parameters),
        },
        initializationFailedHandler: () => false,
        errorHandler: {
          error: () => ({ action: ErrorAction.Continue }),
          closed: () => {
            hooks.crashed();
            return { action: CloseAction.DoNotRestart };
          },
        },
      },
    );
  }

  protected override fillInitializeParams(params: InitializeParams): void {
    super.fillInitializeParams(params);
    params.capabilities.experimental = { statelensStatus: true };
    // The library would show it as a second status item, with no Cancel button in sight.
    params.capabilities.window = { ...params.capabilities.window, workDoneProgress: false };
  }

  /** Logs only: the library's own messages do not say what to do. */
  override error(message: string, data?: unknown): void {
    super.error(message, data, false);
  }
}
