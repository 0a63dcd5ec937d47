import { expect } from "@playwright/test";
import { test } from "./support/editor";
import { relay } from "./support/models";

const macros = `default(N, 2)
byte slot[N];
process Idle { state s; init s; }
system async;
`;

test("a macro expansion opens beside its model, with the defines of the settings", async ({ editor, page }) => {
  await editor.open("slots.mdve", macros, { "statelens.defines": { N: 7 } });
  await editor.run("statelens: Show Macro Expansion");
  const expansion = page.locator('.monaco-editor[data-uri^="statelens-expansion:"]');
  await expect(expansion).toContainText("slot[7]");
  await editor.typeAtStart("byte twice[eval(2 * N)];\n");
  await expect(expansion).toContainText("twice[14]");
});

test("the trace of an LTL file points into the model beside it", async ({ editor, page }) => {
  editor.write("relay.dve", relay);
  await editor.open("relay.ltl", "#define finished (Ann.done)\n#property G !finished\n");
  const trace = await editor.openTrace();
  await trace.locator("#step-1").click();
  await expect(page.getByRole("tab", { name: "relay.dve" })).toBeVisible();
  await expect.poll(() => editor.selectedLines()).toEqual([expect.stringMatching(/^start -> sent/)]);

  await page.keyboard.press("Enter");
  await expect(editor.source).toContainClass("focused");
  await page.keyboard.press("Control+Home");
  await page.keyboard.type(" ");
  await expect(trace.getByRole("alert")).toContainText("outdated");
});
