import * as vscode from "vscode";

const KINDS = [
  {
    label: "Invariant",
    detail: "An expression that is true in every reachable state",
    flag: "--invariant",
    example: "not (A.critical and B.critical)",
  },
  {
    label: "Reachability",
    detail: "An expression that is true in some reachable state",
    flag: "--reach",
    example: "A.done and count == 3",
  },
  {
    label: "LTL formula",
    detail: "A formula that is true of every run",
    flag: "--ltl",
    example: "G (A.waiting -> F A.critical)",
  },
  {
    label: "CTL formula",
    detail: "A formula that is true in every initial state",
    flag: "--ctl",
    example: "AG EF A.idle",
  },
  {
    label: "UPPAAL query",
    detail: "A query about timed automata",
    flag: "--query",
    example: "Train.Near --> Train.Far",
  },
  { label: "Flags", detail: "Any flags of statelens check", flag: undefined, example: "--deadlock --max-states 1e6" },
];

/** Flags have no escapes, so this takes the kind of quote that the text lacks. */
function quote(text: string): string {
  return text.includes("'") ? `"${text}"` : `'${text}'`;
}

/** Asks for a property, and gives the flags that check it. `memory` keeps the last one of each kind. */
export async function askForFlags(memory: vscode.Memento): Promise<string | undefined> {
  const kind = await vscode.window.showQuickPick(KINDS, {
    title: "Check a Property",
    placeHolder: "What kind of property?",
  });
  if (!kind) return undefined;
  const text = await vscode.window.showInputBox({
    title: kind.label,
    prompt: kind.detail,
    placeHolder: kind.example,
    value: memory.get<string>(kind.label),
    ignoreFocusOut: true,
    validateInput: (typed) =>
      kind.flag && typed.includes("'") && typed.includes('"') ? "Use only one kind of quote." : undefined,
  });
  if (!text?.trim()) return undefined;
  await memory.update(kind.label, text);
  return kind.flag ? `${kind.flag} ${quote(text.trim())}` : text;
}
