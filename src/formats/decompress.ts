import { createRequire } from "node:module";
import type * as Zlib from "node:zlib";
import { decompress as decompressZstdFrame } from "fzstd";
import { causeOf } from "../util/errors.js";
import { LIMITS } from "../util/limits.js";
import { ByteReader } from "./byte-reader.js";

export type Compression = "zlib" | "zstd";

const ZSTD_MAGIC = 0xfd2fb528;
const ZSTD_RUN_BLOCK = 1;

export function compressionOf(bytes: Buffer): Compression {
  return bytes.length >= 4 && bytes.readUInt32LE() === ZSTD_MAGIC ? "zstd" : "zlib";
}

/**
 * A reader of what the rest of `reader` decompresses to.
 * @param statedSize where the container states it
 */
export function decompressed(reader: ByteReader, compression: Compression, statedSize?: number): ByteReader {
  const limit = statedSize ?? LIMITS.decompressedBytes;
  if (limit > LIMITS.decompressedBytes) {
    reader.fail(`it claims ${limit} bytes when decompressed; the limit is ${LIMITS.decompressedBytes}`);
  }
  const packed = new ByteReader(reader.take(reader.remaining), true, reader.origin);
  const bytes = compression === "zlib" ? inflate(packed, limit) : unzstd(packed, limit, statedSize);
  return new ByteReader(bytes, reader.littleEndian, reader.origin);
}

function inflate(reader: ByteReader, limit: number): Buffer {
  // Loading zlib takes some milliseconds, and most builds have nothing compressed.
  const zlib = createRequire(process.execPath)("node:zlib") as typeof Zlib;
  return attempt(reader, () => zlib.inflateSync(reader.bytes, { maxOutputLength: Math.max(limit, 1) }));
}

/** Frame by frame into buffers of our own, since the library would allocate whatever a header asks for. */
function unzstd(reader: ByteReader, limit: number, statedSize: number | undefined): Buffer {
  const parts: Uint8Array[] = [];
  for (let room = limit; reader.remaining > 0;) {
    const start = reader.position;
    const size = skipZstdFrame(reader) ?? statedSize ?? reader.fail("it does not state its size");
    if (size > room) reader.fail(`it grows past ${limit} bytes when decompressed`);
    room -= size;
    const frame = reader.bytes.subarray(start, reader.position);
    parts.push(attempt(reader, () => decompressZstdFrame(frame, new Uint8Array(size))));
  }
  return Buffer.concat(parts);
}

/** Returns the size of the frame's content, if its header states it (RFC 8878, section 3.1.1). */
function skipZstdFrame(reader: ByteReader): number | undefined {
  if (reader.u32() !== ZSTD_MAGIC) reader.fail("it is not compressed with zstd");
  const flags = reader.u8();
  const isSingleSegment = (flags & 0x20) !== 0;
  const dictionaryBytes = [0, 1, 2, 4][flags & 3] ?? 0;
  const sizeBytes = [isSingleSegment ? 1 : 0, 2, 4, 8][flags >> 6] ?? 0;
  reader.skip((isSingleSegment ? 0 : 1) + dictionaryBytes);
  const size = sizeBytes === 0 ? undefined : reader.unsigned(sizeBytes) + (sizeBytes === 2 ? 256 : 0);
  for (let isLast = false; !isLast;) {
    const header = reader.unsigned(3);
    isLast = (header & 1) !== 0;
    reader.skip(((header >> 1) & 3) === ZSTD_RUN_BLOCK ? 1 : header >> 3);
  }
  const hasChecksum = (flags & 4) !== 0;
  if (hasChecksum) reader.skip(4);
  return size;
}

function attempt<T>(reader: ByteReader, run: () => T): T {
  try {
    return run();
  } catch (error) {
    reader.fail(`it cannot be decompressed (${causeOf(error)})`);
  }
}
