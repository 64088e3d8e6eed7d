/** `npm run screenshot` takes the README's picture. */

import { test } from "../tests/page.ts";

test.use({ viewport: { width: 1280, height: 760 }, deviceScaleFactor: 1.5 });

test("the page as it opens, at the end of its run", async ({ playground, page }) => {
  await playground.visit("");
  await page.locator(".run li").last().click();
  await page.screenshot({ path: "../docs/playground.png" });
});
