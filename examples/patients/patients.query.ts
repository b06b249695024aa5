import { cols, query, t, table } from "fuseq";

const readings = table("readings", {
  patient: t.int,
  taken: t.date,
  systolic: t.i16,
  diastolic: t.i16,
  pulse: t.i16.nullable(),
});

const vitals = cols.type("number").except("patient");

/** Each reading beside the one that the same patient had before it. */
export const previousReadings = query(() =>
  readings
    .window({ partitionBy: "patient", orderBy: "taken" }, (w) => ({
      ...w.across(vitals, (vital) => w.lag(vital), { suffix: "_before" }),
      daysSince: w.diff((r) => r.taken),
    }))
    .sort("patient", "taken"),
);
