import { expect } from "@playwright/test";
import { EXAMPLES, example, json, run } from "./command.ts";
import { type Playground, test } from "./page.ts";

const SMALL = "expr Take = rd a.end;\nassert end >= Take;\nassert Take >= end;\n";

function wrappedLines({ editor }: Playground): Promise<string[]> {
  return editor.locator(".cm-line").evaluateAll((lines) => {
    const wraps = (line: Element): boolean =>
      line.clientHeight > 1.5 * parseFloat(getComputedStyle(line).lineHeight);
    return lines.filter(wraps).map((line) => line.textContent);
  });
}

for (const name of EXAMPLES) {
  test(`${name} fits a laptop, and has the verdicts of verify`, async ({ playground, page }) => {
    // The editor draws only the lines that are in sight.
    await page.setViewportSize({ width: 1280, height: 6000 });
    await playground.open("", example(name));
    const verdicts = json<{ verdict: string }>(["verify", "-"], example(name));
    await expect(playground.badges).toHaveText(verdicts.map(({ verdict }) => verdict));
    await expect(page.locator("#problems li")).toHaveCount(0);
    expect(await wrappedLines(playground)).toEqual([]);
    // The query line must take a claim for what the file takes it for.
    for (const badge of await playground.badges.all()) {
      await badge.click();
      await playground.settle();
      await expect(playground.headline.locator(".badge")).toHaveText(await badge.innerText());
    }
  });
}

test("errors and warnings are marked where the command line puts them", async ({
  playground,
  page,
}) => {
  await playground.open("", SMALL);
  await playground.editor.press("Control+End");
  await page.keyboard.type("assert Tkae >= rd b.ned;");
  await expect(page.locator(".cm-lintRange-error")).toHaveText("ned");
  const [error] = json<{ line: number; column: number }>(
    ["verify", "-"],
    await playground.program(),
  );
  await expect(page.locator("#problems")).toContainText(`error at ${error?.line}:${error?.column}`);
  await expect(playground.badges).toHaveCount(0);

  await playground.editor.press("Control+End");
  for (const key of Array<string>(4).fill("Backspace")) await page.keyboard.press(key);
  await page.keyboard.type("retry;");
  await expect(page.locator(".cm-lintRange-warning")).toHaveText("Tkae");
  await expect(page.locator("#problems")).toContainText("did you mean `Take`?");
  await expect(playground.badges).toHaveText(["holds", "fails", "holds"]);
  await expect(playground.editor.locator(".keyword").first()).toHaveText("expr");
});

test("a claim that holds for nothing is warned of", async ({ playground, page }) => {
  await playground.open("", "assert a <=may b;");
  await expect(page.locator("#problems")).toContainText("this holds only because");
});

test("no verdict outlives the text that it is about", async ({ playground, page }) => {
  await playground.open("end >= Take", SMALL);
  await expect(playground.headline).toHaveText("holds");
  await playground.query.fill("Take >= end");
  await expect(page.locator("#stale")).toContainText("an earlier query");

  // With the clock stopped, the next check never starts.
  await page.clock.install();
  await page.clock.pauseAt(Date.now() + 60_000);
  await playground.editor.press("x");
  await expect(playground.badges).toHaveText(["…", "…"]);
  await expect(page.locator("#status")).toHaveText("Checking…");
  await expect(page.locator("#stale")).toContainText("The program has changed");
});

test("Simplify does what simplify does, and can be undone", async ({ playground, page }) => {
  await playground.visit("");
  const before = await playground.program();
  await playground.click("Simplify");
  const { out, err } = run(["simplify", "-"], before);
  expect(out).not.toBe(before);
  expect(await playground.program()).toBe(out);
  const remarks = err.replaceAll("<stdin>", "program").split(/^(?=warning:|note:)/m);
  await expect(page.locator(".remark")).toHaveText(remarks.map((it) => it.replace("\n", "")));
  const certificate = await playground.download("Download Certificate for line 8");
  expect(run(["check", "-"], certificate).out).toMatch(/^valid: .* = /);

  await playground.click("Simplify");
  await expect(playground.headline).toContainText("No transaction");
  await playground.editor.press("Control+z");
  expect(await playground.program()).toBe(before);
});

test("a definition in the query line goes into the program", async ({ playground, page }) => {
  await playground.open("", SMALL);
  await playground.ask("expr Take = end");
  expect(await playground.program()).toBe(SMALL.replace("rd a.end", "end"));
  await expect(playground.badges).toHaveText(["holds", "holds"]);
  await page.goBack();
  await expect(playground.badges).toHaveText(["holds", "fails"]);
});

test("Simplify drops a read and its write only if serial is ticked", async ({
  playground,
  page,
}) => {
  await playground.open("", "expr Peek = rd a.wt a.end orElse end;");
  await playground.click("Simplify");
  await expect(playground.headline).toContainText("No transaction");
  await page.getByLabel("serial").check();
  await playground.click("Simplify");
  expect(await playground.program()).toBe("expr Peek = end;");
});
