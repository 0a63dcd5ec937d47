import { expect, type Locator, type Page } from "@playwright/test";
import fs from "node:fs";
import path from "node:path";
import { test } from "./support/editor";
import { relay } from "./support/models";

function debugButton(page: Page, name: RegExp): Locator {
  return page.locator(".debug-toolbar").getByRole("button", { name });
}

function variable(page: Page, name: RegExp): Locator {
  return page
    .locator(".debug-variables .expression", { has: page.locator(".name", { hasText: name }) })
    .locator(".value");
}

async function openScope(page: Page, name: string): Promise<void> {
  await page.locator(".debug-variables .scope", { hasText: name }).click();
}

test("F5 debugs the unsaved buffer with no launch file, and steps back", async ({ editor, page }) => {
  await editor.open("relay.dve", relay, { "debug.openDebug": "openOnSessionStart" });
  await editor.typeAtStart("byte unsaved = 42;\n");
  const trace = await editor.openTrace();
  const chosen = trace.getByRole("option", { selected: true });
  await editor.focusSource();
  await page.keyboard.press("F5");
  await openScope(page, "Globals");
  await expect(variable(page, /^unsaved/)).toHaveText("42");
  expect(fs.readFileSync(path.join(editor.folder, "relay.dve"), "utf8")).toBe(relay);

  const mover = page.locator(".debug-variables .scope").first();
  await debugButton(page, /^Step Over/).click();
  await expect(mover).toHaveText("Ben");
  await expect(chosen).toHaveId("step-1");
  await debugButton(page, /^Step Back/).click();
  await expect(mover).toHaveText("Ann");
  await expect(variable(page, /^state/)).toHaveText("start");
  await expect(chosen).toHaveId("step-0");

  await editor.source.locator(".view-line", { hasText: "got -> stored" }).getByText("stored").click();
  await page.keyboard.press("F9");
  // In an unsaved file, VS Code turns a breakpoint hollow once the adapter has it.
  await expect(editor.source.locator(".codicon-debug-breakpoint-unverified")).toBeVisible();
  await debugButton(page, /^Continue/).click();
  await expect(chosen).toHaveId("step-2");

  await editor.typeAtStart("\n");
  await expect(editor.notification("the debugger's lines are outdated")).toBeVisible();
  // The new text has no trace yet, so the debugger finds one itself.
  await page.getByRole("button", { name: "Debug the New Text" }).click();
  await expect(page.locator(".repl")).toContainText("deadlock: violated");
  await expect(mover).toHaveText("Ann");
});

test("a saved trace can be debugged, and a corrupt one gets a message that says what to do", async ({
  editor,
  page,
}) => {
  await editor.open("relay.dve", relay);
  await editor.openTrace();
  const file = path.join(editor.folder, "relay.itf.json");
  const acceptFile = async (): Promise<void> => {
    await expect(page.locator(".quick-input-box input")).toHaveValue(file);
    await page.locator(".quick-input-widget").getByRole("button", { name: "OK" }).click();
  };
  await editor.run("statelens: Save Trace…");
  await acceptFile();
  await expect(() => expect(JSON.parse(fs.readFileSync(file, "utf8"))).toHaveProperty("states.length", 5)).toPass();

  await editor.run("statelens: Debug a Saved Trace…");
  await acceptFile();
  await expect(debugButton(page, /^Step Back/)).toBeEnabled();
  await debugButton(page, /^Stop/).click();
  await expect(page.locator(".debug-toolbar")).toBeHidden();

  fs.truncateSync(file, 40);
  await editor.run("statelens: Debug a Saved Trace…");
  await acceptFile();
  await expect(page.locator(".monaco-dialog-box")).toContainText(/relay\.itf\.json.*again/);
});
