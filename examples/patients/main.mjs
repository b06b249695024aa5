import { previousReadings } from "./gen/index.js";

const readings = [
  { patient: 1042, taken: "2025-03-10", systolic: 131, diastolic: 84, pulse: null },
  { patient: 2177, taken: "2025-02-01", systolic: 118, diastolic: 76, pulse: 64 },
  { patient: 1042, taken: "2025-01-06", systolic: 142, diastolic: 91, pulse: 78 },
  { patient: 1042, taken: "2025-04-07", systolic: 126, diastolic: 82, pulse: 70 },
];

for (const row of await previousReadings.rows({ readings })) console.log(JSON.stringify(row));
