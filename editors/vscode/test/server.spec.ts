import { expect } from "@playwright/test";
import fs from "node:fs";
import path from "node:path";
import { extensionRoot } from "./support/codeServer";
import { type Editor, test } from "./support/editor";
import { endless, relay } from "./support/models";

/** Has the workspace name a script that notes its process id, and then becomes the server. */
function useWorkspaceServer(editor: Editor): string {
  const note = path.join(editor.folder, "pid");
  const binary = path.join(extensionRoot, "dist/bin/statelens");
  const script = editor.write("server.sh", `#!/bin/sh\necho $$ > '${note}'\nexec '${binary}' "$@"\n`, 0o755);
  editor.configure({ "statelens.server.path": script });
  return note;
}

test("a missing server gets a message that says what to do", async ({ editor }) => {
  editor.configure({ "statelens.server.path": "tools/absent" });
  await editor.open("relay.dve", relay);
  const message = editor.notification(/absent was not found. Correct the setting statelens.server.path/);
  await expect(message.getByRole("button", { name: "Open Setting" })).toBeVisible();
  await expect(editor.statusItem).toHaveText("No server");

  // VS Code misses a write that comes before it watches the folder.
  await expect(async () => {
    editor.configure({});
    await expect(editor.statusItem).toHaveText("Not checked", { timeout: 3000 });
  }).toPass();
  await expect(editor.lens("Run check")).toHaveCount(3);
});

test("a server that crashes during a check can be restarted from its message", async ({ editor }) => {
  const note = useWorkspaceServer(editor);
  await editor.open("endless.dve", endless, { "statelens.threads": 1 });
  await editor.lens("Run check").first().click();
  await expect(editor.notification("Checking endless.dve")).toBeVisible();

  process.kill(Number(fs.readFileSync(note, "utf8")), "SIGKILL");
  await expect(editor.statusItem).toHaveText("No server");
  await expect(editor.notification(/./)).toHaveText([/stopped unexpectedly/]);
  await editor.notification("stopped unexpectedly").getByRole("button", { name: "Restart Server" }).click();
  await expect(editor.lens("Run check")).toHaveCount(2);
  await expect(editor.statusItem).toHaveText("Not checked");
});

test("an untrusted workspace does not choose the server", async ({ editor, page }) => {
  const note = useWorkspaceServer(editor);
  await editor.open("relay.dve", relay, {
    "security.workspace.trust.enabled": true,
    "security.workspace.trust.startupPrompt": "never",
  });
  await expect(page.locator(".statusbar")).toContainText("Restricted Mode");
  await editor.lens("Run check").first().click();
  await expect(editor.statusItem).toHaveText("1 violated");
  expect(fs.existsSync(note)).toBe(false);
});
