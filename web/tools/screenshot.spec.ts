/** `npm run screenshot` takes the README's picture. */

import { test } from "../tests/page.ts";

test.use({ viewport: { width: 1280, height: 600 }, deviceScaleFactor: 1.5 });

test("the page as it opens", async ({ playground, page }) => {
  await playground.visit("");
  await page.screenshot({ path: "../docs/playground.png" });
});
