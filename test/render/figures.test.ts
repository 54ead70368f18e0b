import { describe, expect, test } from "vitest";
import { createReport, loadFirmware } from "../../src/index.js";
import { allPieces } from "../../src/model/lookup.js";
import { addressSpace } from "../../src/render/figures/address-space.js";
import { shortNames } from "../../src/render/figures/captions.js";
import { chargedSymbols } from "../../src/render/figures/charged-symbols.js";
import { labelLines } from "../../src/render/figures/labels.js";
import { sizeTree } from "../../src/render/figures/size-tree.js";
import { sample, SAMPLE_NAMES } from "../support/samples.js";

const sum = (rows) => rows.reduce((total, { size }) => total + size, 0);
const leavesOf = (node) => (node.children.length > 0 ? node.children.flatMap(leavesOf) : [node]);

describe.each(SAMPLE_NAMES)("%s", (name) => {
  const firmware = loadFirmware(sample(name).map);

  test.each(["file", "folder", "source", "section", "namespace"])(
    "the tiles by %s add up to flash and RAM",
    (grouping) => {
      const symbols = chargedSymbols(firmware, allPieces(firmware));
      const total = (memory) => sum(leavesOf(sizeTree(symbols, memory, grouping)));
      expect({ flash: total("flash"), ram: total("ram") }).toEqual(firmware.totals);
    },
  );

  test("the spans of the address space fill each region without a hole", () => {
    const areas = addressSpace(createReport(firmware));
    expect(areas.length).toBeGreaterThan(1);
    for (const { region, spans } of areas) {
      const ends = spans.map(({ address, size }) => address + size);
      expect([region.origin, ...ends]).toEqual([
        ...spans.map(({ address }) => address),
        region.origin + region.length,
      ]);
    }
  });
});

test("hundreds of small sections are drawn together, beside the large ones", () => {
  const section = (name, address, size) => ({
    name,
    address,
    loadAddress: address,
    size,
    stored: true,
    memory: "flash",
  });
  const small = Array.from({ length: 500 }, (_, index) => section(`.text.f${index}`, 4096 + 4 * index, 4));
  const [{ spans }] = addressSpace({ regions: [], sections: [section(".text", 0, 4096), ...small] });
  expect(spans[0].name).toBe(".text");
  expect(spans.length).toBeLessThan(25);
  expect(sum(spans)).toBe(4096 + 2000);
});

test("files of one name keep as much of their folder as tells them apart", () => {
  const paths = ["obj/main.o", "obj/adc/init.o", "obj\\uart\\init.o", "a/src/util.o", "b/src/util.o"];
  expect([...shortNames(paths).values()]).toEqual([
    "main.o",
    "adc/init.o",
    "uart/init.o",
    "a/src/util.o",
    "b/src/util.o",
  ]);
});

test("symbols are nested by class and name, and a namespace that holds most of them gets no tile", () => {
  const sizes = {
    "hal::Uart::put(char)": 30,
    "hal::Uart::put(int)": 10,
    "hal::Uart::open()": 45,
    "hal::Spi<1>::send()": 50,
    "hal::Spi<2>::stop()": 40,
    "hal::reset()": 20,
    main: 60,
  };
  const symbols = Object.entries(sizes).map(([name, flash]) => ({ name, kind: "function", flash }));
  const outline = ({ name, size, children }) => [name, children.length > 0 ? children.map(outline) : size];
  expect(sizeTree(symbols, "flash", "namespace").children.map(outline)).toEqual([
    [
      "hal::Spi<…>",
      [
        ["send", 50],
        ["stop", 40],
      ],
    ],
    [
      "hal::Uart",
      [
        ["open", 45],
        [
          "put",
          [
            ["hal::Uart::put(char)", 30],
            ["hal::Uart::put(int)", 10],
          ],
        ],
      ],
    ],
    ["main", 60],
    ["hal::reset", 20],
  ]);
});

test.each([
  ["uart_start_dma", 11, 2, ["uart_start_", "dma"]],
  ["hal::Uart<…>::transmit", 9, 1, ["transmit"]],
  ["anonymously", 7, 3, ["anonym…"]],
  ["anonymously", 4, 3, []],
])("the label %s, in %i characters and %i lines, breaks between words only", (name, width, lines, label) => {
  const fits = (line) => line.length <= width;
  expect(labelLines(name, { fits, lines })).toEqual(label);
});
