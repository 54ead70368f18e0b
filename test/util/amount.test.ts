import { expect, test } from "vitest";
import { parseAmount } from "../../src/util/amount.js";

test.each(["61440", "61,440", "61,440 B", "0xF000", "60K", "60kb", "60 KB", "60KiB"])(
  "%s is 61,440 bytes",
  (text) => {
    expect(parseAmount(text)).toEqual({ bytes: 61440 });
  },
);

test.each(["1,5K", "1,500K", "61,44", "0,500", "60 kilo", "-1", ""])("%j is refused", (text) => {
  expect(parseAmount(text)).toBeUndefined();
});
