import { defineConfig } from "@playwright/test";

export default defineConfig({
  outputDir: "../test-results",
  workers: 1,
  forbidOnly: true,
  timeout: 90_000,
  expect: { timeout: 20_000 },
  reporter: "list",
  use: {
    launchOptions: { executablePath: "/usr/bin/chromium" },
    viewport: { width: 1500, height: 900 },
    actionTimeout: 20_000,
    screenshot: "only-on-failure",
  },
});
