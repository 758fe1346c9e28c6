import { defineConfig } from "vitest/config";

// Whole builds and outside tools take long on a small machine; speed is measured in bench/, not here.
export default defineConfig({ test: { include: ["test/**/*.test.ts"], testTimeout: 300_000, hookTimeout: 300_000 } });
