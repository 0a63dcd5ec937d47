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

test("a trace lands inside a macro body", async ({ editor }) => {
  const body = "define(lamp, `process Lamp_$1 { state off, on; init off; trans\noff -> on { guard $1 < 5; }; }')";
  await editor.open("lamps.mdve", `${body}\nlamp(1) lamp(2)\nsystem async;\n`);
  const trace = await editor.openTrace();
  await trace.locator("#step-2").click();
  await expect(trace.locator("#step-2")).toContainText("Lamp_");
  await expect.poll(() => editor.selectedLines()).toEqual([expect.stringMatching(/^off -> on \{ guard \$1/)]);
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

const counter = `VVM
VAR n: 0..3;
INIT n = 0;
TRANS n < 3: raise(n);
  n = 3: (n) := (n);
SPEC AG EF n = 0;
PROCEDURE raise(x)
VAR INIT
TRANS TRUE: (x) := (x + 1) & RETURN;
`;

test("a VML formula is explained step by step, down into a call", async ({ editor }) => {
  await editor.open("counter.vvm", counter);
  const trace = await editor.openTrace();
  await trace.locator("#step-1").click();
  await expect(trace.locator("#step-1")).toContainText("calls raise");
  await expect(trace.locator(".remarks")).toContainText("Here EF n = 0 is false");
  await trace.getByText("Steps inside the call").click();
  await expect(trace.locator(".remarks li")).toHaveText(["main: raise sets x [n = 1]"]);
  await expect.poll(() => editor.selectedLines()).toEqual([expect.stringContaining("raise(n)")]);
});
