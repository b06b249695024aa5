import { defineConfig } from "fuseq";

export default defineConfig({ files: "*.query.ts", out: "gen" });
