import { expect } from "@playwright/test";
import { EXAMPLES, example } from "./command.ts";
import { type Playground, test } from "./page.ts";

/** What each link beside the query line must show, by a selector. */
const SHOWN: Record<string, string> = {
  "an expression": "#headline.form",
  "a false law": "#headline .badge:text-is('fails')",
  "a process": ".pictures svg .node",
  "a deadlock": ".run li",
  help: ".detail",
};

/** There is an answer that is no error, with no warning, and any picture of it gets drawn. */
async function expectAnswer({ page, headline }: Playground, name: string): Promise<void> {
  expect(await headline.textContent(), name).not.toMatch(/^$|^error|^unknown/);
  expect(await page.locator(".remark.warning").allTextContents(), name).toEqual([]);
  await expect(page.locator(".canvas", { hasText: "Drawing" }), name).toHaveCount(0);
  expect(await page.locator(".canvas", { hasText: "Not drawn" }).count(), name).toBe(0);
}

test("every suggested query shows what it promises", async ({ playground, page }) => {
  await playground.visit("");
  const names = await page.locator("#suggestions button").allTextContents();
  expect(names).toEqual(Object.keys(SHOWN));
  for (const [name, selector] of Object.entries(SHOWN)) {
    await playground.click(name);
    await expectAnswer(playground, name);
    await expect(page.locator(selector).first(), name).toBeVisible();
  }
});

test("every example has an answer, and every suggestion works beside it", async ({
  playground,
  page,
}) => {
  await playground.visit("");
  const programs = [];
  for (const name of await page.locator("#examples button").allTextContents()) {
    await playground.click(name);
    await expectAnswer(playground, name);
    expect(await page.locator("#problems li").allTextContents(), name).toEqual([]);
    programs.push(await playground.program());
    for (const suggestion of Object.keys(SHOWN)) {
      await playground.click(suggestion);
      await expectAnswer(playground, `${suggestion}, beside ${name}`);
    }
  }
  expect(programs).toEqual(expect.arrayContaining(EXAMPLES.map(example)));
});

test("the one link that leaves the page leads to the paper", async ({ playground, page }) => {
  await playground.visit("");
  // The tests use no network, so its address is compared and not opened.
  await expect(page.getByRole("link")).toHaveAttribute("href", "https://arxiv.org/abs/cs/0610137");
});
