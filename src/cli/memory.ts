import { createRequire } from "node:module";

/** Below this, there is too little memory to win. */
const LARGE_BYTES = 150e6;

/** Frees the memory of one build or output before the next is made. Left alone, V8 lets the heap grow to hold both. */
export async function freeMemory(): Promise<void> {
  if (process.memoryUsage.rss() < LARGE_BYTES || !process.features.inspector) return;
  // A session inside this process: it opens no port, and needs no flag of the engine.
  const { Session } = createRequire(import.meta.url)(
    "node:inspector/promises",
  ) as typeof import("node:inspector/promises");
  const session = new Session();
  session.connect();
  await session.post("HeapProfiler.collectGarbage");
  session.disconnect();
}
