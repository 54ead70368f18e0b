import { defineConfig } from "vitest/config";

// The time-outs only stop a hang: no test measures speed.
const project = (name, include, exclude = []) => ({
  test: {
    name,
    include,
    exclude,
    // The source has no state to reset, and importing it for each file took half of the time.
    isolate: false,
    setupFiles: "test/support/clean-up.ts",
    testTimeout: 300_000,
    hookTimeout: 600_000,
  },
});

export default defineConfig({
  test: {
    // By default one core is left idle, which on two cores doubles the time.
    maxWorkers: "100%",
    globalSetup: "test/support/build-command.ts",
    projects: [
      project("unit", ["test/**/*.test.ts"], ["test/toolchain/**", "test/browser/**"]),
      project("toolchain", ["test/toolchain/**/*.test.ts"]),
      project("browser", ["test/browser/**/*.test.ts"]),
    ],
  },
});
