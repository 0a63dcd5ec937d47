import { expect, test } from "@playwright/test";
import fs from "node:fs";
import path from "node:path";
import { loadWASM, OnigScanner, OnigString } from "vscode-oniguruma";
import { INITIAL, parseRawGrammar, Registry } from "vscode-textmate";
import { extensionRoot } from "./support/codeServer";

const registry = new Registry({
  onigLib: loadWASM(fs.readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm"))).then(() => ({
    createOnigScanner: (patterns) => new OnigScanner(patterns),
    createOnigString: (text) => new OnigString(text),
  })),
  async loadGrammar(scope) {
    const file = path.join(extensionRoot, `languages/${scope.replace("source.", "")}.tmLanguage.json`);
    return parseRawGrammar(await fs.promises.readFile(file, "utf8"), file);
  },
});

/** The innermost scope where `word` begins in the last line. */
async function scopeOf(language: string, text: string, word: string): Promise<string | undefined> {
  const grammar = await registry.loadGrammar(`source.${language}`);
  let [stack, scope] = [INITIAL, undefined as string | undefined];
  for (const line of text.split("\n")) {
    const { tokens = [], ruleStack = INITIAL } = grammar?.tokenizeLine(line, stack) ?? {};
    scope = tokens.find((token) => token.endIndex > line.indexOf(word))?.scopes.at(-1);
    stack = ruleStack;
  }
  return scope;
}

const CASES = [
  ["xta", "a -> b { guard x >= 1; }", "guard", "keyword.control"],
  ["xta", "/* @check --deadlock */ clock x;", "clock", "storage.type"],
  ["uppaal-query", "E<> P.done and x < 3", "E<>", "keyword.other.temporal"],
  ["uppaal-query", "/* A[] is\n E<> not */ A[] true", "E<>", "comment.block"],
  ["rccs", ";; @check --deadlock", "@check", "keyword.control.check"],
  ["rccs", '~display("a;/""):Zero', "Zero", "constant.language"],
  ["vml", "SPEC AG x = 0;", "AG", "keyword.other.temporal"],
  ["vml", "// @check --contracts", "@check", "keyword.control.check"],
  ["dve", "// @check --deadlock", "@check", "keyword.control.check"],
  ["dve", "// @check --invariant 'x < 3'", "--invariant", "variable.parameter.flag"],
  ["dve", "/* About\n * @check --reach 'x' */ byte x;", "'x'", "string.quoted"],
  ["dve", "/* @check --deadlock */ byte x;", "byte", "storage.type"],
  ["dve", "// see the @check below", "@check", "comment.line"],
  ["dve", "a -> b { sync c!1; }", "b", "variable.other.enummember.state"],
  ["dve", "state a, b\ntrans a -> b { guard x; }", "guard", "keyword.control"],
  ["dve", "byte time, cost;", "time", "variable.other"],
  ["dve", "a -> b { cost 1 2; }", "cost", "keyword.control"],
  ["dve", "define(node, `process Node_$1 {", "$1", "variable.parameter.macro"],
  ["ltl", "#property GFdone", "F", "keyword.operator.expression.temporal"],
  ["ltl", "#property GFdone", "done", "variable.other.constant"],
  ["ltl", "#define done (P.done and x)", "and", "keyword.operator.expression"],
  ["ltl", "G means always", "G", "comment.line.prose"],
] as const;

for (const [language, text, word, scope] of CASES) {
  test(`${word} in ${JSON.stringify(text)} is ${scope}`, async () => {
    expect(await scopeOf(language, text, word)).toMatch(new RegExp(`^${scope}\\.`));
  });
}
