import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { expect } from "@playwright/test";
import { PAGE, test } from "./page.ts";

test("a link gives the same work and the same answer", async ({ playground, page }) => {
  await playground.open();
  const program = "# 100% α & β + 𝒶 &q=x\nexpr E = rd a.wt a.end orElse end;";
  await playground.editor.fill(program);
  await playground.ask("E ⊔ retry");
  await page.getByLabel("Keep logs").check();
  await playground.settle();
  const link = new URL(page.url());
  expect(link.hash.split("&")[0]).toBe(`#q=${encodeURIComponent("E ⊔ retry")}`);

  await playground.visit(link.hash);
  expect(await playground.program()).toBe(program);
  await expect(playground.headline).toHaveText("rd a.wt a.end orElse end");
});

test("a link that is typed by hand is read as it stands", async ({ playground }) => {
  await playground.visit("#q=(a & b).(c[7 % 2] + d)");
  await expect(playground.query).toHaveValue("(a & b).(c[7 % 2] + d)");
  await expect(playground.headline).toHaveText("3 states and 3 steps");
  expect(await playground.program()).toBe("");
});

test("Back returns to what an example replaced", async ({ playground, page }) => {
  await playground.open("Mine");
  await playground.editor.fill("expr Mine = rd mine.end;");
  await playground.click("Bank");
  await page.goBack();
  await expect(playground.headline).toHaveText("rd mine.end");
  await page.goForward();
  await expect(playground.headline).toContainText("fails");
});

test("text from a link or a file stays text", async ({ playground, page }) => {
  const markup = `</textarea></script><img src=x onerror="document.title='x'"><svg onload=1>`;
  await playground.open(markup, `# ${markup}`);
  await expect(playground.query).toHaveValue(markup);
  await expect(page.locator(".detail")).toContainText("</script><img src=x");
  await playground.drop("<img src=x>.atccs", `assert ${markup};`);
  await expect(page.locator("#problems")).toContainText("found `<`");
  await playground.ask(`:save ${markup}`);
  await expect(page.locator("img[src=x], svg[onload]")).toHaveCount(0);
  await expect(page).toHaveTitle("atccs-norm playground");
});

test("it works from a static host, with one request", async ({ playground, page }) => {
  const asked: unknown[] = [];
  const server = createServer((request, response) => {
    asked.push(request.url);
    response.setHeader("Content-Type", "text/html").end(readFileSync(PAGE));
  });
  await new Promise<void>((listening) => server.listen(0, "127.0.0.1", listening));
  try {
    await page.goto(`http://127.0.0.1:${(server.address() as AddressInfo).port}/play#q=a.b`);
    await expect(page.locator(".canvas .node")).toHaveCount(3);
    expect(await playground.download("Licences")).toMatch(/==== egg [^]*==== @codemirror\/view /);
    expect(asked).toEqual(["/play"]);
  } finally {
    server.close();
  }
});
