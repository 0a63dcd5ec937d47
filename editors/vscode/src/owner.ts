import type * as vscode from "vscode";

/** An object that disposes of its listeners and parts when it is disposed of. */
export class Owner implements vscode.Disposable {
  private readonly owned: vscode.Disposable[] = [];

  protected own<T extends vscode.Disposable>(part: T): T {
    this.owned.push(part);
    return part;
  }

  dispose(): void {
    for (const part of this.owned.splice(0)) part.dispose();
  }
}
