import { readFileSync } from "node:fs";
import { expect } from "@playwright/test";
import { PAGE, test } from "./page.ts";

/** It takes most of a minute to reach its limit. */
const LONG = "outcomes par i in 0..40: (a[i].'x +> 'y)";
/** Each of these explores states up to the limit, and together they take minutes. */
const ENDLESS = "assert *a.b ~weak *a.b | *a.b;\n".repeat(300);

test("a query can be stopped, and the next is answered", async ({ playground }) => {
  await playground.open("end");
  await playground.query.fill(LONG);
  await playground.query.press("Enter");
  await expect(playground.headline).toHaveText(/^Working… [\d,]+ (states|steps)$/);
  await playground.button("Stop").click();
  await expect(playground.headline).toHaveText("unknown stopped before there was an answer");
  await playground.ask("end orElse end");
  await expect(playground.headline).toHaveText("end");
});

test("the page works while assertions are checked, and Escape stops them", async ({
  playground,
  page,
}) => {
  await page.goto(`${PAGE.href}#q=&p=${encodeURIComponent(ENDLESS)}`);
  await expect(playground.button("Stop checking")).toBeVisible();
  await expect(playground.badges.last()).toHaveText("…");
  await playground.query.fill("rd a.retry");
  await playground.query.press("Enter");
  await expect(playground.headline).toHaveText("retry");
  await expect(page.locator("#status")).toHaveText("Checking…");
  await page.keyboard.press("Escape");
  await expect(page.locator("#status")).toHaveText("300 unknown");
  await expect(playground.badges.last()).toHaveAttribute("title", /^stopped/);
});

test("a limit ends a query with `unknown` and its reason", async ({ playground }) => {
  await playground.open();
  for (const [query, reason] of [
    ["deadlock-free *a.b.c", /the states have no end, since the number of threads/],
    ["deadlock-free *a.0 | par i in 0..20: b[i].0", /the number of states exceeds the limit/],
    ["rd a^4000000000.end", /the expansion .* exceeds the limit/],
    [`${"(a | ".repeat(4900)}0${")".repeat(4900)}`, /nested too deeply/],
  ] as const) {
    await playground.ask(query);
    await expect(playground.headline.locator(".badge")).toHaveText("unknown");
    await expect(playground.headline).toHaveText(reason);
  }
  await playground.ask("end orElse end");
  await expect(playground.headline).toHaveText("end");
});

test("a long answer is cut on the page, and whole in its file", async ({ playground, page }) => {
  await playground.open("rd a^100000.end");
  await expect(page.locator(".remark").first()).toContainText("it is cut here");
  const whole = await playground.download("Download The whole answer");
  expect(whole).toBe(`${"rd a.".repeat(100_000)}end\n`);
});

test("no message names a flag or a command", async ({ playground, page }) => {
  await playground.open("", "expr Huge = rd a^4000000000.end;");
  await expect(page.locator("#problems")).toHaveText(/exceeds the limit of \d+\s*$/);
  await playground.open("", "var n in 0..1000 = 0; proc Spin = tau.Spin;");
  const long = "a.".repeat(70);
  for (const [query, message] of [
    ["rd a^4000000000.end", /exceeds the limit/],
    ["{ n := 0 }", /no table is shown/],
    ["*a.'b", /this is incomplete/],
    ["run Spin", /the length of the run exceeds/],
    [`${long}b ~weak ${long}c`, /more positions/],
    [`deadlock-free ${"a.".repeat(1001)}0`, /\.\.\. \d+ more/],
    ["α.end", /belongs in a law/],
  ] as const) {
    await playground.ask(query);
    await expect(page.locator("#answer"), query).toContainText(message);
    await expect(page.locator("#answer"), query).not.toContainText(/--[a-z]|atccs-norm|Limits::/);
  }
});

test("the engine holds no flag that a message could name", () => {
  const engine = readFileSync(new URL("../build/engine_bg.wasm", import.meta.url), "latin1");
  // A query may have this one, and no message does.
  expect(engine.match(/--[a-z]{4,}/g)).toEqual(["--state"]);
});
