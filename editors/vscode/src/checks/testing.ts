import * as vscode from "vscode";
import { Owner } from "../owner";
import { rangeOf } from "../panels/source";
import { messageOf, reporting } from "../problems";
import type { Result } from "../shared/protocol";
import { type ResultStore, worstOf } from "./results";
import type { Run, Runner } from "./runner";
import { TestTree } from "./testTree";

/** Runs properties from the Testing view, and shows there the verdict of every check. */
export class Testing extends Owner {
  private readonly controller = this.own(vscode.tests.createTestController("statelens", "statelens"));
  private readonly tree = new TestTree(this.controller);
  /** The items that show a verdict, each with the results behind it. */
  private readonly decided = new Map<vscode.TestItem, Result[]>();

  constructor(
    private readonly results: ResultStore,
    private readonly runner: Runner,
  ) {
    super();
    this.controller.createRunProfile("Check", vscode.TestRunProfileKind.Run, (request) => this.runTests(request), true);
    this.own(results.onDidChange((uri) => this.update(uri)));
    this.own(runner.onDidStart((run) => run.isTest || this.mirror(run)));
  }

  private async runTests(request: vscode.TestRunRequest): Promise<void> {
    const tests = this.controller.createTestRun(request, undefined, false);
    const isExcluded = (item: vscode.TestItem): boolean => request.exclude?.includes(item) ?? false;
    const chosen = (request.include ?? [...this.controller.items].map(([, item]) => item)).flatMap((item) => {
      const children = [...item.children].map(([, child]) => child);
      return children.some(isExcluded) ? children : [item];
    });
    for (const item of chosen.filter((item) => !isExcluded(item))) {
      const check = this.tree.requestOf(item);
      if (!check || tests.token.isCancellationRequested) continue;
      try {
        await this.follow(await this.runner.start(check, true), tests);
      } catch (error) {
        tests.errored(item, new vscode.TestMessage(messageOf(error)));
      }
    }
    tests.end();
  }

  private async mirror(run: Run): Promise<void> {
    const tests = this.createRun(this.tree.propertiesOf(run.uri));
    await this.follow(run, tests);
    tests.end();
  }

  private async follow(run: Run, tests: vscode.TestRun): Promise<void> {
    const covered = this.tree.coveredBy(run.request);
    for (const item of covered) {
      this.decided.delete(item);
      item.description = undefined;
      tests.started(item);
    }
    const listener = tests.token.onCancellationRequested(() => reporting(() => this.runner.cancel(run.uri)));
    const { state, message, results } = await run.outcome;
    listener.dispose();
    tests.appendOutput(`${message}\r\n`);

    const found = new Map<vscode.TestItem, Result[]>();
    for (const result of results) {
      const item = this.tree.itemFor(result, run.request);
      if (item) found.set(item, [...(found.get(item) ?? []), result]);
    }
    for (const [item, own] of found) this.decide(item, own, tests, run.isTest);
    for (const item of covered.filter((item) => !found.has(item))) {
      const isOutdated = state === "finished" && results.length === 0;
      item.description = state === "finished" ? (isOutdated ? "outdated" : undefined) : state;
      if (state === "failed") tests.errored(item, new vscode.TestMessage(message));
      else tests.skipped(item);
    }
  }

  private decide(item: vscode.TestItem, results: Result[], tests: vscode.TestRun, explains: boolean): void {
    const verdict = worstOf(results);
    const worst = results.filter((result) => result.verdict === verdict);
    // A message opens over the source, which only one who ran a test expects.
    const messages = explains ? worst.map(testMessage) : [];
    item.description = worst.map((result) => `${result.verdict}; ${result.explanation}`).join(". ");
    this.decided.set(item, results);
    if (verdict === "holds") tests.passed(item);
    else if (verdict === "violated") tests.failed(item, messages);
    // Were it skipped, its model would count as passed.
    else tests.errored(item, messages);
  }

  /** Takes back the verdicts that the server no longer stands by. VS Code's own mark for them stays green. */
  private update(uri: vscode.Uri): void {
    const known = this.results.get(uri);
    const stands = ({ property }: Result): boolean =>
      known?.results.some((other) => other.property === property) ?? false;
    const outdated = this.tree.propertiesOf(uri).filter((item) => this.decided.get(item)?.every(stands) === false);
    if (outdated.length > 0) {
      const tests = this.createRun(outdated);
      for (const item of outdated) {
        this.decided.delete(item);
        item.description = "outdated";
        tests.skipped(item);
      }
      tests.end();
    }
    this.tree.update(uri, known);
  }

  /** A run that is not kept across sessions, as its verdicts are not. */
  private createRun(items: vscode.TestItem[]): vscode.TestRun {
    return this.controller.createTestRun(new vscode.TestRunRequest(items), undefined, false);
  }
}

function testMessage({ property, verdict, explanation, location }: Result): vscode.TestMessage {
  const message = new vscode.TestMessage(`${property}: ${verdict}; ${explanation}`);
  message.location = new vscode.Location(vscode.Uri.parse(location.uri), rangeOf(location.range));
  return message;
}
