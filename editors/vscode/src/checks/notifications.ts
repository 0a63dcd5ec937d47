// The progress and the verdict of a run, as notifications.

import { setTimeout as delay } from "node:timers/promises";
import * as vscode from "vscode";
import { nameOf } from "../models";
import { command, reporting, tell } from "../problems";
import { worstOf } from "./results";
import type { Outcome, Run, Runner } from "./runner";

/** Most checks end sooner, and a popup for them would only flicker. */
const QUIET_MS = 700;

export async function notifyOf(run: Run, runner: Runner): Promise<void> {
  if (run.isTest) return;
  const outcome = (await Promise.race([run.outcome, delay(QUIET_MS)])) ?? (await showProgress(run, runner));
  if (runner.isLatest(run)) announce(run, outcome, runner);
}

function showProgress(run: Run, runner: Runner): Thenable<Outcome> {
  const title = `Checking ${nameOf(run.uri)}`;
  const options = { title, location: vscode.ProgressLocation.Notification, cancellable: true };
  return vscode.window.withProgress(options, (progress, token) => {
    run.onProgress((message) => progress.report({ message }));
    token.onCancellationRequested(() => reporting(() => runner.cancel(run.uri)));
    return run.outcome;
  });
}

function announce({ uri, request }: Run, { state, message, results }: Outcome, runner: Runner): void {
  const again = { "Check Again": () => runner.start(request) };
  const verdict = worstOf(results);
  const property = results.find((result) => result.hasTrace)?.property;
  if (state === "lost") return;
  if (state === "failed") tell("Error", message);
  else if (!verdict) tell("Information", message, again);
  else if (property !== undefined) {
    tell(verdict === "holds" ? "Information" : "Warning", message, {
      "Show Trace": command("statelens.showTrace", uri, property),
      Debug: command("statelens.debugTrace", uri, property),
    });
  } else if (verdict === "inconclusive") {
    tell("Warning", message, { "Change Limits": command("workbench.action.openSettings", "@ext:statelens.statelens") });
  } else if (verdict === "violated") tell("Warning", message);
  // A declared check that holds says so in its lens; a typed one has none.
  else if (request.flags) tell("Information", message);
}
