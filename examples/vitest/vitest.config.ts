import fuseq from "fuseq/vite";
import { defineConfig } from "vitest/config";

export default defineConfig({ plugins: [fuseq()] });
