import { expect } from "@playwright/test";
import { test } from "./support/editor";

const stack = `(define Giver ()
    ~box(1):
    ~box(2):
    ~ready: ZERO)
(define Taker ()
    ready:
    box(x):
    never: ZERO)
(Giver || Taker)
`;

test("an RCCS trace points at prefixes, and joins each input to its output", async ({ editor, page }, info) => {
  await editor.open("stack.ccs", stack);
  const trace = await editor.openTrace();
  await trace.locator("#step-5").click();
  await expect(trace.locator("#step-5 .move")).toHaveText("Taker box(x)");
  await expect(trace.locator("#step-5 .change")).toHaveText(["x = 2", "~box = [1]"]);
  await expect.poll(() => editor.selectedLines()).toEqual([expect.stringContaining("box(x)")]);

  await page.keyboard.press("c");
  // The newest message is taken, so the first stays.
  await expect(trace.locator(".message")).toHaveClass([/pending/, /buffered$/, /buffered$/]);
  await page.screenshot({ path: info.outputPath("chart.png") });
});
