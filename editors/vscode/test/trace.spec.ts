import { expect } from "@playwright/test";
import { test } from "./support/editor";
import { lasso, long, relay } from "./support/models";

test("the trace shows changes and messages, and selects the source until it is outdated", async ({ editor, page }) => {
  await editor.open("relay.dve", relay);
  const trace = await editor.openTrace();
  await expect(trace.getByRole("option")).toHaveCount(5);
  await expect(trace.locator("#step-1 .change")).toHaveText(["Ann.n = 1", "post[0] = 7"]);
  await expect(trace.locator("#step-2 .change")).toHaveText(["Ben.n = 7", "post[0] = empty"]);

  await trace.locator("#step-3").click();
  await expect(trace.locator(".variable.changed")).toHaveText(["box[1]0 → 7", "Bengot → stored"]);
  await page.keyboard.press("ArrowDown");
  await expect
    .poll(() => editor.selectedLines())
    .toEqual([expect.stringMatching(/^sent -> done/), expect.stringMatching(/^stored -> done/)]);
  await expect(trace.locator("#step-4")).toHaveAttribute("title", /<img src=x>/);
  await expect(trace.locator("img")).toHaveCount(0);

  await page.keyboard.press("c");
  await expect(trace.locator(".message.buffered:not(.pending)")).toHaveText(["post"]);
  await expect(trace.locator(".message.rendezvous")).toHaveText(["ring"]);

  await editor.typeAtStart("\n");
  await expect(trace.getByRole("alert")).toContainText("outdated");
  await trace.locator("#step-1").click();
  await expect(trace.getByRole("heading", { name: "State after step 1" })).toBeVisible();
  // The check is a later message than the choice, so by its end the choice has had its effect.
  await trace.getByRole("button", { name: "Check Again" }).click();
  await expect(trace.getByRole("alert")).toHaveCount(0);
  expect(await editor.selectedLines()).toEqual([]);
  await trace.locator("#step-1").click();
  await expect.poll(() => editor.selectedLines()).toEqual([expect.stringMatching(/^start -> sent/)]);
});

test("a lasso marks every step of its cycle, in a panel that may load nothing", async ({ editor }) => {
  await editor.open("lasso.dve", lasso);
  const trace = await editor.openTrace();
  await expect(trace.getByRole("option", { name: "in the cycle" }).locator(".number")).toHaveText(["2", "3"]);
  await expect(trace.getByRole("option")).toHaveCount(4);
  await expect(trace.locator("meta[http-equiv=Content-Security-Policy]")).toHaveAttribute(
    "content",
    /^default-src 'none'(?!.*(unsafe|connect-src|img-src))/,
  );
});

test("a trace of 10,000 steps and 100 variables opens, scrolls and filters", async ({ editor, page }) => {
  await editor.open("long.dve", long);
  const trace = await editor.openTrace();
  await expect(trace.locator(".state h2")).toContainText("100 variables");

  for (const view of ["Steps", "Sequence chart"]) {
    await trace.getByRole("button", { name: view }).click();
    // Each frame jumps to rows that it has to draw anew.
    const { median, blank } = await trace.getByRole("listbox").evaluate(async (list) => {
      const frames: number[] = [];
      let blank = 0;
      for (let step = 100; step < 10_000; step += 100) {
        const start = performance.now();
        list.scrollTop = (list.scrollHeight * step) / 10_001;
        await new Promise(requestAnimationFrame);
        frames.push(performance.now() - start);
        if (!list.querySelector(`#step-${step + 1}`)) blank++;
      }
      return { median: frames.sort((a, b) => a - b)[frames.length >> 1], blank };
    });
    console.log(`${view}: ${median?.toFixed(1)} ms a frame`);
    expect(blank).toBe(0);
    expect(median).toBeLessThan(100);
    expect(await trace.locator("body *").count()).toBeLessThan(2000);
  }

  await trace.getByRole("listbox").press("End");
  await expect(trace.locator("#step-10000")).toBeInViewport();
  await page.keyboard.press("/");
  await page.keyboard.type("cell[42]");
  await expect(trace.locator(".variable")).toHaveText(["cell[42]9937"]);
  await page.keyboard.press("Shift+Enter");
  await expect(trace.getByRole("option", { selected: true })).toHaveId("step-9937");
  await expect(trace.locator(".change")).toHaveText(["cell[42] = 9937"]);
});
