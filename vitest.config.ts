import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

// Whole builds and outside tools take long on a small machine; speed is measured in bench/, not here.
export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    env: { XDG_CACHE_HOME: `${import.meta.dirname}/node_modules/.cache` },
    maxWorkers: Math.min(4, availableParallelism()),
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
});
