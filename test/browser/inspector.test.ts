import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { editedMap, sample } from "../support/samples.js";
import { open, pageOf, scrollsSideways } from "./support.js";

// What calls what is as in the sample's sources.
const logger = sample("arm-logger/O0");
const url = pageOf(logger.map);

const panel = (page) => page.getByRole("complementary");
const title = (page) => panel(page).getByRole("heading", { level: 2 }).textContent();
const topic = (page, name) => panel(page).getByRole("region", { name, exact: true });
const linksIn = (page, name) => topic(page, name).getByRole("link").allTextContents();

async function tabTo(page, name) {
  for (let stops = 0; stops < 40; stops++) {
    await page.keyboard.press("Tab");
    if ((await page.evaluate(() => document.activeElement.textContent)) === name) return;
  }
  throw new Error(`the Tab key does not reach ${name}`);
}

test("the mouse leads from a symbol to its user, and back by a link and by Back", async () => {
  const page = await open(url);
  await page.getByRole("searchbox").fill("board_read_adc");
  await page.getByRole("row", { name: "board_read_adc" }).click();
  expect(await title(page)).toBe("board_read_adc");
  await topic(page, "Used by").getByRole("link", { name: "measure_millivolts" }).click();
  expect(await title(page)).toBe("measure_millivolts");
  await topic(page, "Uses").getByRole("link", { name: "board_read_adc" }).click();
  expect(await title(page)).toBe("board_read_adc");
  await page.goBack();
  expect(await title(page)).toBe("measure_millivolts");
  expect(await title(await open(page.url()))).toBe("measure_millivolts");
  await page.goBack();
  await page.goBack();
  expect(await panel(page).count()).toBe(0);
});

test("so does the keyboard, and Escape returns to the table", async () => {
  const page = await open(url);
  await page.keyboard.type("/board_read_adc");
  await page.keyboard.press("ArrowDown");
  await page.keyboard.press("Enter");
  await tabTo(page, "measure_millivolts");
  await page.keyboard.press("Enter");
  expect(await title(page)).toBe("measure_millivolts");
  await tabTo(page, "board_read_adc");
  await page.keyboard.press("Enter");
  expect(await title(page)).toBe("board_read_adc");
  await page.keyboard.press("Escape");
  expect(await panel(page).count()).toBe(0);
  expect(await page.evaluate(() => document.activeElement.role)).toBe("grid");
});

test("Back skips the rows that the arrow keys passed", async () => {
  const page = await open(url);
  for (let row = 0; row < 4; row++) await page.getByRole("grid").press("ArrowDown");
  await page.goBack();
  expect(await panel(page).count()).toBe(0);
});

test("it shows the chain that keeps a symbol, what would go with it, and its source line", async () => {
  const page = await open(`${url}#symbol=crc32`);
  expect(await linksIn(page, "Why it is in the image")).toEqual(
    expect.arrayContaining(["Reset_Handler", "main"]),
  );
  expect(await linksIn(page, "What would go with it")).toEqual(["crc_of_nibble"]);
  const lines = readFileSync("samples/arm-logger/crc.c", "utf8").split("\n");
  const line = lines.findIndex((text) => /^\w+ crc32\(/.test(text));
  expect(await panel(page).textContent()).toContain(`crc.c:${line + 1}`);
  expect(await panel(page).locator("pre").textContent()).toBe(lines[line]);
});

test("a finding leads to its symbol, which shows that finding", async () => {
  const page = await open(pageOf(sample("arm-params/broken").map));
  await page.locator("#findings").getByRole("link", { name: "sample_rate_hz" }).first().click();
  expect(await topic(page, "Findings").textContent()).toContain("lto-folded");
});

test("a string leads to its user, which lists that string", async () => {
  const page = await open(url);
  const row = page.locator("#strings tbody tr", { hasText: "%lu" });
  await row.getByRole("link").first().click();
  expect(await topic(page, "Strings").textContent()).toContain("%lu");
});

test("the stack's deepest path leads to a function, which shows its frame", async () => {
  const page = await open(url);
  await page.locator("#stack summary", { hasText: "Reset_Handler" }).click();
  await page.locator("#stack").getByRole("link", { name: "main", exact: true }).click();
  // objdump: push {r7, lr}; sub sp, #16
  expect(await panel(page).locator(".facts").textContent()).toContain("Stack frame24 B");
});

test("a flash variable leads to its symbol, which shows its status", async () => {
  const page = await open(pageOf(sample("arm-params/broken").map));
  await page.locator("#flash-variables").getByRole("link", { name: "sample_rate_hz" }).click();
  expect(await panel(page).locator(".facts").textContent()).toContain("Statusfolded");
});

test("with a map that lists no references, it does not claim that a symbol uses nothing", async () => {
  const map = editedMap("arm-logger/Os", (text) => text.replace(/^Cross Reference Table[^]*/m, ""));
  const page = await open(`${pageOf(map)}#symbol=main`);
  for (const name of ["Uses", "What would go with it"])
    expect(await topic(page, name).textContent()).toContain("do not tell");
});

test.each([360, 1000])("the panel fits a window of %i pixels", async (width) => {
  const page = await open(`${url}#symbol=main`, { viewport: { width, height: 700 } });
  expect(await title(page)).toBe("main");
  expect(await scrollsSideways(page)).toBe(false);
});
