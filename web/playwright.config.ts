import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { defineConfig } from "@playwright/test";

/** $CHROMIUM, or one on the PATH, or else the one that Playwright has installed. */
function chromium(): string | undefined {
  const folders = process.env.PATH?.split(delimiter) ?? [];
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const candidates = names.flatMap((name) => folders.map((folder) => join(folder, name)));
  return process.env.CHROMIUM ?? candidates.find(existsSync);
}

export default defineConfig({
  // No test is about speed, so these only end one that hangs.
  timeout: 300_000,
  expect: { timeout: 120_000 },
  forbidOnly: true,
  reporter: "list",
  use: { launchOptions: { executablePath: chromium() }, viewport: { width: 1280, height: 800 } },
  projects: [
    { name: "tests", testDir: "tests" },
    { name: "screenshot", testDir: "tools" },
  ],
});
