import { expect, type Locator, type Page } from "@playwright/test";
import { test } from "./support/editor";
import { endless, relay } from "./support/models";

function testItem(page: Page, name: string): Locator {
  return page.locator(".test-explorer .monaco-list-row", { hasText: name });
}

async function expand(item: Locator): Promise<void> {
  await expect(item).toHaveAttribute("aria-expanded");
  if ((await item.getAttribute("aria-expanded")) === "false") await item.locator(".monaco-tl-twistie").click();
}

async function runTest(item: Locator): Promise<void> {
  await item.hover();
  await item.getByRole("button", { name: "Run Test", exact: true }).click();
}

test("a lens checks the model, a hover tells of a state, and a mistake gets a squiggle", async ({ editor, page }) => {
  await editor.open("relay.dve", relay);
  await expect(editor.statusItem).toHaveText("Not checked");
  await editor.lens("Run check").nth(1).click();
  await expect(editor.lens("Run check · holds")).toBeVisible();
  await expect(editor.statusItem).toHaveText("1 holds");

  await expect(async () => {
    await page.mouse.move(0, 0);
    await editor.source.locator(".view-line", { hasText: "stored," }).getByText("stored").hover();
    await expect(page.locator(".monaco-hover:visible")).toContainText(/reachable/i, { timeout: 2000 });
  }).toPass();

  await expect(page.locator(".squiggly-error")).toHaveCount(0);
  await editor.typeAtStart("byte x = nowhere;\n");
  await expect(page.locator(".squiggly-error")).toHaveCount(1);
  await expect(editor.statusItem).toHaveText("Outdated");
  await expect(editor.lens("Run check · outdated")).toBeVisible();
  await editor.run("statelens: Check Model");
  await expect(editor.notification(/Cannot check.*nowhere/)).toBeVisible();
});

test("the Testing view shows each verdict, of typed properties too, until it is outdated", async ({ editor, page }) => {
  await editor.open("relay.dve", relay);
  await editor.run("Testing: Focus on Test Explorer View");
  await expand(testItem(page, "relay.dve"));
  await expect(testItem(page, "deadlock")).toHaveAccessibleName(/Not yet run/);
  await runTest(testItem(page, "relay.dve"));
  await expect(testItem(page, "deadlock")).toHaveAccessibleName(/Failed/);
  await expect(testItem(page, "deadlock")).toContainText("nothing can move after 4 steps");
  await expect(testItem(page, "box[1] < 9")).toHaveAccessibleName(/Passed/);

  await editor.focusSource();
  await editor.run("statelens: Check a Property…");
  await editor.pick("Reachability");
  await editor.answer("Reachability", "-1 < Ben->n and Ben.stored /* Ben's */");
  await expect(editor.notification("it is true after 3 steps")).toBeVisible();
  await expect(testItem(page, "Ben.stored")).toHaveAccessibleName(/Passed/);

  await editor.typeAtStart(" ");
  for (const name of ["deadlock", "box[1] < 9", "Ben.stored"]) {
    await expect(testItem(page, name)).toHaveAccessibleName(/Skipped/);
    await expect(testItem(page, name)).toContainText("outdated");
  }
  await runTest(testItem(page, "Ben.stored"));
  await expect(testItem(page, "Ben.stored")).toHaveAccessibleName(/Passed/);
  await expect(testItem(page, "box[1] < 9")).toHaveAccessibleName(/Skipped/);
});

test("a check that is cancelled or reaches a limit never passes", async ({ editor, page }) => {
  await editor.open("endless.dve", endless, { "statelens.threads": 1 });
  await editor.lens("Run check").first().click();
  await expect(editor.statusItem).toContainText("states");
  await editor.notification("Checking endless.dve").getByRole("button", { name: "Cancel" }).click();
  await expect(editor.notification(/cancelled.*run it again/)).toBeVisible();
  await expect(editor.statusItem).toHaveText("Check cancelled");

  await editor.run("Testing: Focus on Test Explorer View");
  await expand(testItem(page, "endless.dve"));
  await runTest(testItem(page, "deadlock"));
  await expect(editor.statusItem).toContainText("states");
  await page
    .locator(".sidebar")
    .getByRole("button", { name: /^Cancel Test Run/ })
    .click();
  await expect(editor.statusItem).toHaveText("Check cancelled");
  await expect(testItem(page, "deadlock")).toHaveAccessibleName(/Skipped/);
  await expect(testItem(page, "deadlock")).toContainText("cancelled");

  await editor.focusSource();
  // Nothing shows when a setting has arrived, but each check takes the place of the last.
  await expect(async () => {
    editor.configure({ "statelens.maxStates": 1000 });
    await editor.run("statelens: Check Model");
    await expect(editor.statusItem).toHaveText("1 inconclusive", { timeout: 2000 });
  }).toPass();
  await expect(testItem(page, "endless.dve")).toHaveAccessibleName(/Errored/);
});
