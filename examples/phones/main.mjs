// npx fuseq build phones.query.ts --out gen && node main.mjs
import { normalized } from "./gen/index.js";

const phones = [
  "(202) 555-0143",
  "1.415.555.0199 ext. 12",
  "+44 (0)20 7946 0958",
  "0044 20 7946 0000",
  "555-0100",
  null,
];
const rows = await normalized.rows({ contacts: phones.map((phone) => ({ phone })) });
for (const { phone, number, extension } of rows)
  console.log(`${phone} -> ${number}${extension ? ` x${extension}` : ""}`);
