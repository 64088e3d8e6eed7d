import { expect } from "@playwright/test";
import { DOOR, test } from "./page.ts";

test("the page opens on a proof, and on a bug with its values", async ({ playground, page }) => {
  await playground.visit("");
  await expect(playground.badges).toHaveText(["holds", "fails", "holds"]);
  await expect(playground.editor.locator(".keyword").first()).toHaveText("var");
  await expect(page.locator(".values tr")).toHaveText(["cash3", "saved1"]);
  await page.locator(".run li").last().click();
  await expect(page.locator(".values tr")).toHaveText(["cash1", "saved2"]);
  await expect(page.locator(".values .changed th")).toHaveText(["cash"]);
  await expect(page.locator(".counts, .cycle")).toHaveCount(0);
});

test("a lasso has its cycle marked, and who starves", async ({ playground, page }) => {
  await playground.open("Door | Guest whenever open eventually inside", DOOR);
  await expect(page.locator(".run li")).toHaveCount(4);
  expect(await playground.rows(".cycle li")).toEqual([
    ["2", "Door", "tau: open = falseGuest is blocked here"],
    ["3", "Door", "tau: open = true"],
  ]);
  await expect(page.locator(".table tbody tr")).toHaveText(/^Guest.* blocked at `check open`/);
});

test("a transaction has a row for each value", async ({ playground }) => {
  await playground.open("{ check open; open := false }", DOOR);
  expect(await playground.rows(".table tr")).toEqual([
    ["open", "Outcome"],
    ["false", "retry"],
    ["true", "commit: leaves open = false"],
  ]);
});
