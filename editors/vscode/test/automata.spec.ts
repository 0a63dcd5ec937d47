import { expect } from "@playwright/test";
import { test } from "./support/editor";
import { relay, tangled } from "./support/models";

test("the automata follow the chosen step and the text, and work from the keyboard", async ({ editor, page }) => {
  await editor.open("relay.dve", relay);
  const trace = await editor.openTrace();
  await editor.run("statelens: Show Automata");
  const automata = editor.panel(1);
  await expect(automata.locator(".node.current text")).toHaveText(["start", "start"]);

  await trace.locator("#step-4").click();
  await expect(automata.locator(".node.current text")).toHaveText(["done", "done"]);
  await expect(automata.locator(".edge.taken text")).toHaveText(["ring?", "ring!"]);
  await expect(automata.locator(".edge.taken title").first()).toContainText("<img src=x>");

  await automata.getByRole("group", { name: "Ann" }).press("[");
  await expect(trace.getByRole("option", { selected: true })).toHaveId("step-3");
  await expect(automata.locator(".node.current text")).toHaveText(["sent", "stored"]);
  await page.keyboard.press("ArrowRight");
  await page.keyboard.press("Enter");
  await expect.poll(() => editor.selectedLines()).toEqual(["state start, sent, done;"]);

  await editor.typeAtStart("process Cy { state s; init s; }\n");
  await expect(automata.locator(".process b")).toHaveText(["Cy", "Ann", "Ben"]);
  await expect(automata.locator(".node.current")).toHaveCount(0);
});

test("a process of thousands of transitions is drawn around its current state", async ({ editor }) => {
  await editor.open("tangled.dve", tangled);
  const trace = await editor.openTrace();
  await editor.run("statelens: Show Automata");
  const automata = editor.panel(1);
  await expect(automata.getByRole("heading")).toContainText("1,000 states · 3,000 transitions");
  await expect(automata.locator(".node.current text")).toHaveText("s0");

  await trace.getByRole("listbox").press("End");
  await expect(automata.locator(".node.current text")).toHaveText("s999");
  await expect(automata.locator(".edge.taken")).toHaveCount(1);
  await automata.getByRole("combobox").selectOption("s500");
  await expect(automata.locator(".node text", { hasText: "s500" })).toBeVisible();
});
