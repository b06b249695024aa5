import { query, t, table } from "fuseq";
import { stem } from "./stem.js";

const words = table("words", { word: t.string });

export const stems = query(() => words.withColumns((w) => ({ stem: stem(w.word) })));
