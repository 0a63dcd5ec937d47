import { test as base, expect, type FrameLocator, type Locator, type Page } from "@playwright/test";
import fs from "node:fs";
import path from "node:path";
import { type CodeServer, startCodeServer } from "./codeServer";

const SETTINGS = {
  "security.workspace.trust.enabled": false,
  "workbench.startupEditor": "none",
  "workbench.tips.enabled": false,
  "files.autoSave": "off",
  "files.hotExit": "off",
  "editor.minimap.enabled": false,
  "editor.quickSuggestions": { other: "off" },
  "editor.autoClosingBrackets": "never",
  "git.enabled": false,
};

/** One window of VS Code on a folder of its own, and what a user does in it. */
export class Editor {
  readonly folder: string;
  readonly statusItem: Locator;
  readonly source: Locator;

  constructor(
    readonly page: Page,
    private readonly server: CodeServer,
  ) {
    this.folder = path.join(fs.mkdtempSync(path.join(server.home, "test-")), "models");
    this.statusItem = page.locator('[id="statelens.statelens.status"]');
    this.source = page.locator(".editor-instance .monaco-editor[data-uri]").first();
  }

  write(name: string, text: string, mode?: number): string {
    const file = path.join(this.folder, name);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, text, { mode });
    return file;
  }

  configure(workspaceSettings: object): void {
    this.write(".vscode/settings.json", JSON.stringify(workspaceSettings));
  }

  /** Opens a window on a new file, and waits for the extension to start. */
  async open(name: string, text: string, settings: object = {}): Promise<void> {
    const file = `vscode-remote://${new URL(this.server.url).host}${this.write(name, text)}`;
    this.server.writeSettings({ ...SETTINGS, ...settings });
    const query = new URLSearchParams({ folder: this.folder, payload: JSON.stringify([["openFile", file]]) });
    await this.page.goto(`${this.server.url}/?${query.toString()}`);
    await expect(this.statusItem).toBeVisible({ timeout: 60_000 });
  }

  async run(command: string): Promise<void> {
    await this.page.keyboard.press("F1");
    await this.page.locator(".quick-input-box input").fill(`>${command}`);
    await this.pick(command);
  }

  async pick(label: string): Promise<void> {
    await this.page.locator(".quick-input-list .label-name").getByText(label, { exact: true }).first().click();
  }

  /** Fills in the input box that has this title. */
  async answer(title: string, text: string): Promise<void> {
    await expect(this.page.locator(".quick-input-title")).toHaveText(title);
    await this.page.locator(".quick-input-box input").fill(text);
    await this.page.keyboard.press("Enter");
  }

  async focusSource(): Promise<void> {
    await this.page.locator(".tabs-container .tab .label-name").first().click();
    await expect(this.source).toContainClass("focused");
  }

  async typeAtStart(text: string): Promise<void> {
    await this.focusSource();
    await this.page.keyboard.press("Control+Home");
    await this.page.keyboard.type(text);
  }

  lens(title: string | RegExp): Locator {
    return this.page.locator(".codelens-decoration a", { hasText: title });
  }

  notification(text: string | RegExp): Locator {
    return this.page.locator(".notifications-toasts .notification-list-item", { hasText: text });
  }

  /** The content of the panel that was opened first, second and so on. */
  panel(index = 0): FrameLocator {
    return this.page.locator("iframe.webview").nth(index).contentFrame().frameLocator("#active-frame");
  }

  /** Checks the model, and opens its trace from the verdict. */
  async openTrace(): Promise<FrameLocator> {
    await this.run("statelens: Check Model");
    await this.page
      .getByRole("button", { name: "Show Trace", exact: true })
      .and(this.page.locator(".monaco-button"))
      .click();
    await expect(this.panel().locator("#step-0")).toBeVisible();
    return this.panel();
  }

  /** The text of the lines in sight that hold a selection, from the top. */
  selectedLines(): Promise<string[]> {
    return this.source.evaluate((editor) => {
      const top = (element: Element): number => Math.round(element.getBoundingClientRect().top);
      const selected = [...editor.querySelectorAll(".selected-text")].map(top);
      const lines = [...editor.querySelectorAll(".view-line")].filter((line) =>
        selected.some((edge) => Math.abs(edge - top(line)) < 3),
      );
      return lines.sort((a, b) => top(a) - top(b)).map((line) => line.textContent.replace(/\s+/g, " ").trim());
    });
  }
}

export const test = base.extend<{ editor: Editor }, { codeServer: CodeServer }>({
  codeServer: [
    // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern
    async ({}, use) => {
      const server = await startCodeServer();
      await use(server);
      await server.stop();
    },
    { scope: "worker" },
  ],
  editor: async ({ page, codeServer }, use) => {
    await use(new Editor(page, codeServer));
    // A window that unloads ends its extension host; one that vanishes leaves it waiting for hours.
    page.on("dialog", (dialog) => void dialog.accept());
    await page.goto("about:blank");
  },
});
