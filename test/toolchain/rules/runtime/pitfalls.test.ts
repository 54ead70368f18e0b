import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { folderWith, hasShared, shared } from "../../../support/files.js";
import { tool } from "../../../support/toolchain.js";
import { faultsOf } from "./variants.js";

describe.skipIf(!hasShared)("the faulty and fixed builds in ../shared/pitfalls", () => {
  test.each([
    ["data_load_address_wrong", "startup-init", ["_sidata", "0x08000434", "0x0800043c", "LOADADDR(.data)"]],
    ["noinit_cleared", "startup-init", ["reboot_reason", "*(.bss .bss.*)", "*(.bss.noinit)"]],
    ["vector_table_misaligned", "vector-table", ["ram_vectors", "0x20000020", "ALIGN(512)"]],
    ["settings_page_overlap", "region-overlap", ["FLASH", "SETTINGS", "3,272 B of .rodata"]],
    ["arm_state_libc", "wrong-architecture", ["strcpy", "_nano.a", "Cortex-M", "-mcpu and -mthumb"]],
    ["avr_progmem_plain_load", "progmem-access", ["glyphs", "main", "RAM", "pgm_read_byte"]],
    ["avr_progmem_in_ram", "progmem-access", ["menu_items", "0x011b"]],
    ["ramfunc_uses_flash", "ramfunc-uses-flash", ["flash_rewrite", "__memcpy_veneer", "commands in flash"]],
    ["float_printf_missing", "printf-float", ["supply [%.2f] V", "-u _printf_float"]],
    ["static_init_order", "init-order", ["logger", "console before console is constructed"]],
  ])("%s: %s names the faulty one only", (pitfall, rule, words) => {
    const folder = folderWith();
    tool("sh", [join(shared, "pitfalls", pitfall, "build.sh"), folder]);
    const found = faultsOf(join(folder, "bad.map"), rule);
    expect(found).toHaveLength(1);
    const text = found.flatMap(({ message, evidence, fix }) => [message, ...evidence, fix]).join("\n");
    for (const word of words) expect(text).toContain(word);
    expect(faultsOf(join(folder, "good.map"))).toEqual([]);
  });
});
