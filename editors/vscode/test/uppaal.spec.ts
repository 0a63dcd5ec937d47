import { expect } from "@playwright/test";
import fs from "node:fs";
import path from "node:path";
import { extensionRoot } from "./support/codeServer";
import { test } from "./support/editor";

const example = (name: string): string => fs.readFileSync(path.join(extensionRoot, "../../examples", name), "utf8");

test("an XML model is checked, and other XML is left alone", async ({ editor, page }, { outputDir }) => {
  editor.write("pom.xml", "<project>\n  <template>x &lt; 1</template>\n</project>\n");
  await editor.open("crossing.xml", example("crossing.xml"));
  await expect(editor.lens("Run check")).not.toHaveCount(0);
  const checkButton = page.locator(".editor-actions").getByRole("button", { name: /^Check Model/ });
  await expect(checkButton).toBeVisible();

  const trace = await editor.openTrace();
  await trace.locator("#step-2").click();
  await expect(trace.locator("#step-2")).toContainText("Inside");
  await expect.poll(() => editor.selectedLines()).toContainEqual(expect.stringContaining("x &gt;= 20"));
  await page.screenshot({ path: path.join(outputDir, "crossing.png") });

  await editor.focusSource();
  await page.getByRole("treeitem", { name: "pom.xml" }).dblclick();
  await expect(editor.source).toContainText("<project>");
  await expect(checkButton).toBeHidden();
  await expect(editor.lens("Run check")).toHaveCount(0);
});

test("the trace of a query points into the model beside it", async ({ editor }) => {
  editor.write("heartbeat.xta", example("heartbeat.xta"));
  await editor.open("heartbeat.q", example("heartbeat.q"));
  const trace = await editor.openTrace();
  await trace.locator("#step-3").click();
  await expect.poll(() => editor.selectedLines()).toEqual([expect.stringMatching(/^content -> alarmed/)]);
});
