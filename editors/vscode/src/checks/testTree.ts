import * as vscode from "vscode";
import type { Range } from "vscode-languageclient";
import { nameOf } from "../models";
import { rangeOf } from "../panels/source";
import type { CheckRequest, Result, Results } from "../shared/protocol";

/** The items of the Testing view: one for each open model, and under it one for each property. */
export class TestTree {
  private readonly requests = new WeakMap<vscode.TestItem, CheckRequest>();

  constructor(private readonly controller: vscode.TestController) {}

  /** The check that gives this item its verdict. */
  requestOf(item: vscode.TestItem): CheckRequest | undefined {
    return this.requests.get(item);
  }

  propertiesOf(uri: vscode.Uri): vscode.TestItem[] {
    return [...(this.controller.items.get(uri.toString())?.children ?? [])].map(([, item]) => item);
  }

  /** The properties that a check is expected to decide. */
  coveredBy(request: CheckRequest): vscode.TestItem[] {
    return this.propertiesOf(vscode.Uri.parse(request.uri)).filter((item) => {
      const own = this.requests.get(item);
      return own?.flags === request.flags && (request.check === undefined || own?.check === request.check);
    });
  }

  /** Lists the declared checks. Other properties stay for as long as their model is open. */
  update(uri: vscode.Uri, results: Results | undefined): void {
    if (!results) {
      this.controller.items.delete(uri.toString());
      return;
    }
    const model = this.ensure(this.controller.items, uri.toString(), nameOf(uri), { uri: uri.toString() });
    const declared = results.checks.map(({ name, range }) =>
      this.ensureProperty(model, name, { uri: model.id, check: name }, range),
    );
    for (const item of this.propertiesOf(uri)) {
      if (this.requests.get(item)?.check !== undefined && !declared.includes(item)) model.children.delete(item.id);
    }
  }

  /** The item for a result of `request`. One that the file does not declare gets a new item. */
  itemFor(result: Result, request: CheckRequest): vscode.TestItem | undefined {
    const model = this.controller.items.get(vscode.Uri.parse(request.uri).toString());
    const name = result.check ?? result.property;
    if (!model) return undefined;
    return model.children.get(name) ?? this.ensureProperty(model, name, { uri: model.id, flags: request.flags });
  }

  private ensureProperty(model: vscode.TestItem, name: string, request: CheckRequest, range?: Range): vscode.TestItem {
    const item = this.ensure(model.children, name, name, request);
    item.range = range && rangeOf(range);
    return item;
  }

  private ensure(
    siblings: vscode.TestItemCollection,
    id: string,
    label: string,
    request: CheckRequest,
  ): vscode.TestItem {
    const item = siblings.get(id) ?? this.controller.createTestItem(id, label, vscode.Uri.parse(request.uri));
    this.requests.set(item, request);
    siblings.add(item);
    return item;
  }
}
