import { type Locator, type Page, expect } from "@playwright/test";
import axe from "axe-core";
import { example } from "./command.ts";
import { DOOR, test } from "./page.ts";

const PROGRAM = `${example("bank.atccs")}${DOOR}assert Pekk = end;\n`;
const QUERIES = [
  "wt c.(rd b.rd a.end orElse retry) orElse Move(x, y) orElse Move(y, x)",
  "HastyBank always account[0..N] = Total serial",
  "Teller(0) \\ {account[0..2]=1}",
  "Door | Guest whenever open eventually inside",
  "rd a.ned",
  ":help",
];

for (const colorScheme of ["light", "dark"] as const) {
  for (const width of [320, 1280]) {
    test(`it is legible in ${colorScheme} at ${width} pixels`, async ({ playground, page }) => {
      await page.emulateMedia({ colorScheme });
      await page.setViewportSize({ width, height: 800 });
      await playground.open("", PROGRAM);
      await page.evaluate(axe.source);
      for (const query of QUERIES) {
        await playground.ask(query);
        await expect(page.getByText("Drawing…")).toHaveCount(0);
        const { violations } = await page.evaluate<axe.AxeResults>("axe.run()");
        const faults = violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => [id, html]));
        expect(faults, query).toEqual([]);
        expect(await page.evaluate(() => document.documentElement.scrollWidth), query).toBe(width);
      }
      const background = await page.evaluate(() => getComputedStyle(document.body).backgroundColor);
      expect(Number(/\d+/.exec(background)?.[0]) < 128).toBe(colorScheme === "dark");
    });
  }
}

async function tabTo(page: Page, target: Locator, key = "Tab"): Promise<void> {
  const isThere = (): Promise<boolean> => target.evaluate((it) => it === document.activeElement);
  for (let presses = 0; presses < 40 && !(await isThere()); presses++) {
    await page.keyboard.press(key);
  }
  expect(await isThere()).toBe(true);
}

test("the keyboard alone is enough", async ({ playground, page }) => {
  await playground.visit("");
  await tabTo(page, playground.button("Bank"));
  await page.keyboard.press("Enter");
  await playground.settle();

  await tabTo(page, playground.editor);
  for (const key of ["Control+End", "ArrowUp", "Control+Enter"]) await page.keyboard.press(key);
  await expect(playground.query).toHaveValue("not HastyBank always account[0..N] = Total serial");
  await playground.settle();

  await tabTo(page, playground.button("Next"));
  for (const key of ["Enter", "Tab", "ArrowRight"]) await page.keyboard.press(key);
  await expect(page.locator(".counter")).toHaveText(/^Step 2 of/);

  await tabTo(page, playground.query, "Shift+Tab");
  await page.keyboard.press("ArrowUp");
  await expect(playground.query).toHaveValue("Bank always account[0..N] = Total");
});
