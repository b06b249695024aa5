import { query, t, table } from "fuseq";

const ids = { id1: t.i32, id2: t.i32, id3: t.i32, id4: t.string, id5: t.string, id6: t.string };
const x = table("x", { ...ids, v1: t.f64 });
const small = table("small", { id1: t.i32, id4: t.string, v2: t.f64 });
const medium = table("medium", { id1: t.i32, id2: t.i32, id4: t.string, id5: t.string, v2: t.f64 });
const big = table("big", { ...ids, v2: t.f64 });

export const join1 = query(() => x.join(small, { on: "id1", suffix: "_right" }));

export const join2 = query(() => x.join(medium, { on: "id2", suffix: "_right" }));

export const join3 = query(() => x.join(medium, { on: "id2", how: "left", suffix: "_right" }));

export const join4 = query(() => x.join(medium, { on: "id5", suffix: "_right" }));

export const join5 = query(() => x.join(big, { on: "id3", suffix: "_right" }));
