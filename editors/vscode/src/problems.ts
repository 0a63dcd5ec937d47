import * as vscode from "vscode";

/** The buttons of a message, by title. */
export type Remedies = Record<string, () => unknown>;

/** An error whose message says what to do, with buttons that do it. */
export class Problem extends Error {
  constructor(
    message: string,
    readonly remedies: Remedies = {},
  ) {
    super(message);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function tell(level: "Information" | "Warning" | "Error", message: string, remedies: Remedies = {}): void {
  // Notifications turn `[text](target)` into a link, and messages quote model text.
  const plain = message.replaceAll("](", "]\u200b(");
  // A notification with no button is cut to one line, which would hide the advice at its end.
  const buttons = Object.keys(remedies).length > 0 ? Object.keys(remedies) : ["Close"];
  void vscode.window[`show${level}Message`](plain, ...buttons).then((title) =>
    reporting(() => title && remedies[title]?.()),
  );
}

export function report(error: unknown): void {
  tell("Error", messageOf(error), error instanceof Problem ? error.remedies : {});
}

/** Does the work, and shows its error, if any, to the user. */
export async function reporting(work: () => unknown): Promise<void> {
  try {
    await work();
  } catch (error) {
    report(error);
  }
}

export function command(name: string, ...parameters: unknown[]): () => unknown {
  return () => vscode.commands.executeCommand(name, ...parameters);
}
