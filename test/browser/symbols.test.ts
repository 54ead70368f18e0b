import { expect, test } from "vitest";
import { sizedSymbols } from "../support/binutils.js";
import { sample } from "../support/samples.js";
import { numberIn, open, pageOf, painted, rowsIn } from "./support.js";

const logger = sample("arm-logger/Os");
const url = pageOf(logger.map);
const board = sizedSymbols(logger.text("symbols.txt")).filter(({ name }) => name.startsWith("board_"));

const names = async (page) => (await rowsIn(page, "symbols")).map(([name]) => name);
const search = (page, query) => page.getByRole("searchbox").fill(query);
const chosen = (page) => page.locator("[aria-selected=true]");

test("a search finds nm's symbols with their size and address, and sums them", async () => {
  const page = await open(url);
  await search(page, "BOARD_");
  const rows = (await rowsIn(page, "symbols")).map(([name, size, , address]) => ({
    name,
    size: numberIn(size),
    address: Number(address),
  }));
  expect(rows).toEqual(board.toSorted((a, b) => b.size - a.size || a.address - b.address));
  const total = board.reduce((sum, { size }) => sum + size, 0);
  expect(await page.getByRole("status").textContent()).toMatch(
    new RegExp(`^${board.length} of \\d+ symbols, ${total} B of flash`),
  );
});

test.each([
  ["adc board.c", ["board_start_adc", "board_read_adc"]],
  ["0x080000a0", ["board_print"]],
  ["HardFault", ["Default_Handler"]],
  ["board_*_adc", ["board_start_adc", "board_read_adc"]],
  ["*_ad? b[a-o]ard.c", ["board_start_adc", "board_read_adc"]],
  ["oard_*", []],
  ["board.+", []],
])("every word or glob of %j must match a name, alias, address or file", async (query, expected) => {
  const page = await open(url);
  await search(page, query);
  expect(await names(page)).toEqual(expected);
});

test("a header sorts, and again in reverse, while the search holds", async () => {
  const page = await open(url);
  await search(page, "board_");
  const press = (name) => page.getByRole("columnheader", { name }).getByRole("button").press("Enter");
  const byName = board.map(({ name }) => name).sort();
  await press("Symbol");
  expect(await names(page)).toEqual(byName);
  await press("Symbol");
  expect(await names(page)).toEqual(byName.toReversed());
  await press("Address");
  expect(await names(page)).toEqual(board.toSorted((a, b) => a.address - b.address).map(({ name }) => name));
  expect(await page.locator("[aria-sort=ascending]").allTextContents()).toEqual(["Address"]);
});

test("the slash key starts a search, and arrows walk its results", async () => {
  const page = await open(url);
  await page.keyboard.type("/board_start");
  await page.keyboard.press("ArrowDown");
  await page.keyboard.press("ArrowDown");
  expect(await chosen(page).textContent()).toMatch(/^board_start_adc/);
  expect(await page.locator(".facts").textContent()).toContain("function in .text at 0x080000bc");
});

test("only the rows near the view exist, and End brings the last into it", async () => {
  const page = await open(url);
  const grid = page.getByRole("grid");
  const count = Number(await grid.getAttribute("aria-rowcount"));
  expect((await names(page)).length).toBeLessThan(count - 1);
  await grid.press("End");
  await painted(page);
  expect(await chosen(page).getAttribute("aria-rowindex")).toBe(String(count));
  const [row, view] = [await chosen(page).boundingBox(), await grid.boundingBox()];
  expect(row.y + row.height).toBeLessThanOrEqual(view.y + view.height);
});

test("--filter narrows the table, and the page says so", async () => {
  const page = await open(pageOf(logger.map, "--filter", "board_*"));
  expect(await names(page)).toHaveLength(board.length);
  expect(await page.locator("#symbols").textContent()).toContain("Only what matches board_*");
});
