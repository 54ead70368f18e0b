// Newer AVRs show flash in data space too. This finds where.
import type { Range } from "../../../model/claims.js";
import type { Image } from "../image.js";
import { coreOf, DATA_SPACE } from "./encoding.js";

const [REDUCED, XMEGA2, XMEGA3, XMEGA4] = [100, 102, 103, 104];
const WINDOW = 0x8000;

/**
 * Where `ld` and `lds` see a flash address, on chips that map flash into data space. The AVR-Dx maps one 32 KiB
 * page, which the start-up code sets from the symbol `__flmap`. Where the program sets it itself, it is taken to be the
 * last page that holds any of `variables`.
 */
export function mappedFlash(
  image: Image,
  variables: readonly Range[],
): (address: number) => number | undefined {
  const { family } = coreOf(image.elf.header.flags);
  if (family === REDUCED) return (address) => address + 0x4000;
  const valueOf = (symbol: string): number | undefined =>
    image.elf.symbols().find(({ name }) => name === symbol)?.address;
  if (family === XMEGA3) {
    const stated = valueOf("__RODATA_PM_OFFSET__");
    const moved = image.sections.find(
      ({ address, loadAddress }) => address < DATA_SPACE && address !== loadAddress,
    );
    const offset = stated ?? (moved ? moved.address - moved.loadAddress : WINDOW);
    return (address) => address + offset;
  }
  const hasRamThere = image.sections.some(
    ({ address, size }) => address < DATA_SPACE + 2 * WINDOW && address + size > DATA_SPACE + WINDOW,
  );
  if ((family !== XMEGA2 && family !== XMEGA4) || hasRamThere) return () => undefined;
  const last = variables.reduce(
    (highest, { start }) => (start < DATA_SPACE ? Math.max(highest, start) : highest),
    0,
  );
  const stated = valueOf("__do_init_flmap") === 0 ? undefined : valueOf("__flmap");
  const page = stated ?? Math.floor(last / WINDOW);
  return (address) => (Math.floor(address / WINDOW) === page ? WINDOW + (address % WINDOW) : undefined);
}
