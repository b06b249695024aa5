import { errors, ranks } from "./gen/index.js";

const stations = [
  { station: "Harbour", readings: "20 5 5 E1 7 13 19 9 6 20" },
  { station: "Ridge", readings: "18 8 16 11 23 E2 8 E2 E2 E2 90 70 40" },
];
const days = [
  { station: "Harbour", temperatures: [17, 15, 16] },
  { station: "Ridge", temperatures: [9, 12, 12, 4] },
];

for (const row of [...(await errors.rows({ stations })), ...(await ranks.rows({ days }))])
  console.log(JSON.stringify(row));
