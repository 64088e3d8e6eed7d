import { expect } from "@playwright/test";
import { example, run } from "./command.ts";
import { test } from "./page.ts";

const PROGRAM = example("pool.atccs");

for (const [query, label] of [
  ["rd a.wt a.end orElse end", "Certificate"],
  ["wt a.M orElse M === wt a.M", "Certificate"],
  ["a.'a ~async 0", "Bisimulation"],
  ["Pool always alive <= K", "Proof by invariants"],
] as const) {
  test(`the evidence for ${query} checks here and on the command line`, async ({ playground }) => {
    await playground.open(query, PROGRAM);
    const evidence = await playground.download(`Download ${label}`);
    await playground.drop("saved", evidence);
    const { out } = run(["check", "-"], evidence);
    expect(out).toMatch(/^valid: /);
    expect(await playground.printed()).toBe(out.replace("-", "saved"));
    expect(await playground.program()).toBe(PROGRAM);
  });
}

test("a damaged certificate is not valid", async ({ playground }) => {
  await playground.open();
  const { out } = run(["prove", "rd a.wt a.end orElse end = end", "--proof", "-"]);
  const certificate = out.replace(/holds\n$/, "");
  await playground.drop("whole.cert", certificate);
  await expect(playground.headline.locator(".badge")).toHaveText("valid");
  await playground.drop("altered.cert", certificate.replace("wt a", "wt b"));
  await expect(playground.headline.locator(".badge")).toHaveText("invalid");
  await playground.drop("headless.cert", certificate.slice(8));
  await expect(playground.headline.locator(".badge")).toHaveText("error");
  expect(await playground.program()).toBe("");
});

test("evidence about another program says so", async ({ playground, page }) => {
  await playground.open("Pool always alive <= K", PROGRAM);
  const evidence = await playground.download("Download Proof by invariants");
  await playground.drop("same.safe", evidence);
  await expect(page.locator(".remark")).toContainText("the definitions that the program has now");
  await playground.ask("stm Destroy = { check alive > 0; alive -= 1; room += 2 }");
  await playground.drop("older.safe", evidence);
  await expect(page.locator(".remark")).toContainText("says nothing of the program here");
});

test("Open takes a program, whatever its encoding", async ({ playground, page }) => {
  await playground.open();
  const buffer = Buffer.from("\ufeffassert α.β ~weak α.β;\r\n", "utf16le");
  const choosing = page.waitForEvent("filechooser");
  await playground.button("Open").click();
  await (await choosing).setFiles({ name: "wide.atccs", mimeType: "text/plain", buffer });
  await expect(playground.badges).toHaveText(["holds"]);
  expect(await playground.program()).toBe("assert α.β ~weak α.β;\n");
});
