/** The built page, as a user handles it. Any test fails if it makes a request, or has an error. */

import { readFileSync } from "node:fs";
import { type Locator, type Page, test as base, expect } from "@playwright/test";

export const PAGE = new URL("../dist/playground.html", import.meta.url);

/** The guest can starve. */
export const DOOR = `var open in bool = false;
var inside in bool = false;
proc Door = atom { open := not open }.Door;
proc Guest = atom { check open; inside := true };
`;

export class Playground {
  readonly page: Page;
  readonly query: Locator;
  readonly editor: Locator;
  readonly headline: Locator;
  readonly badges: Locator;

  constructor(page: Page) {
    this.page = page;
    this.query = page.getByRole("textbox", { name: "Query" });
    this.editor = page.getByRole("textbox", { name: "Program" });
    this.headline = page.locator("#headline");
    this.badges = this.editor.locator(".badge");
  }

  async open(query = "", program = ""): Promise<void> {
    await this.visit(`#q=${encodeURIComponent(query)}&p=${encodeURIComponent(program)}`);
  }

  async visit(fragment: string): Promise<void> {
    await this.page.goto("about:blank");
    await this.page.goto(PAGE.href + fragment);
    await this.settle();
  }

  async settle(): Promise<void> {
    await expect(this.page.locator("#answer")).toHaveAttribute("aria-busy", "false");
    await expect(this.page.locator("#status")).toHaveAttribute("aria-busy", "false");
  }

  async ask(query: string): Promise<void> {
    await this.query.fill(query);
    await this.query.press("Enter");
    await this.settle();
  }

  button(name: string): Locator {
    return this.page.getByRole("button", { name, exact: true });
  }

  async click(name: string): Promise<void> {
    await this.button(name).click();
    await this.settle();
  }

  /** The first line and the details, as the command line would print them. */
  async printed(): Promise<string> {
    const [verdict, line, detail] = await Promise.all(
      ["#headline .badge", "#headline .line", ".detail"].map(async (selector) =>
        (await this.page.locator(selector).allTextContents()).join(""),
      ),
    );
    const first = [verdict, line].filter(Boolean).join(": ");
    return [first, detail].filter(Boolean).join("\n") + "\n";
  }

  /** The text of each cell of each row. */
  rows(selector: string): Promise<string[][]> {
    return this.page
      .locator(selector)
      .evaluateAll((rows) => rows.map((row) => [...row.children].map((cell) => cell.textContent)));
  }

  /** The file that a click on this button gives. */
  async download(name: string): Promise<string> {
    const started = this.page.waitForEvent("download");
    await this.button(name).first().click();
    return readFileSync(await (await started).path(), "utf8");
  }

  program(): Promise<string> {
    return this.download("Save");
  }

  /** Drops a file on the editor. */
  async drop(name: string, text: string): Promise<void> {
    const dataTransfer = await this.page.evaluateHandle(
      (file) => {
        const transfer = new DataTransfer();
        transfer.items.add(new File([file.text], file.name));
        return transfer;
      },
      { name, text },
    );
    await this.editor.dispatchEvent("drop", { dataTransfer });
    await expect(this.headline).toContainText(name);
  }
}

export const test = base.extend<{ playground: Playground }>({
  playground: async ({ page }, use) => {
    const faults: string[] = [];
    page.context().on("request", (request) => {
      if (!request.isNavigationRequest() && !/^(blob|data):/.test(request.url())) {
        faults.push(`request for ${request.url()}`);
      }
    });
    page.on("pageerror", (error) => faults.push(error.message));
    // This is where the page's policy reports what it has blocked.
    page.on("console", (message) => faults.push(message.text()));
    await use(new Playground(page));
    expect(faults).toEqual([]);
  },
});
