import { query, t, table } from "fuseq";

const entries = table("entries", { serial: t.i32, amount: t.i32, name: t.string, score: t.f64 });

export const byInteger = query(() => entries.sort("amount"));

export const byStringAndFloat = query(() => entries.sort("name", "score"));
