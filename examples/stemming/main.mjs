// npx fuseq build stemming.query.ts --out gen && node main.mjs
import { stems } from "./gen/index.js";

const words = ["hopelessly", "amazingly", "beautifully"].map((word) => ({ word }));
for (const { word, stem } of await stems.rows({ words })) console.log(`${word} -> ${stem}`);
