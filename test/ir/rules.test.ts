import { beforeAll, describe, expect, it } from "vitest";
import { optimizePlan } from "../../ir/passes/optimize.js";
import { untangle } from "../../ir/plan/untangle.js";
import { outline, plansOfFrames } from "./outline.js";

const PRELUDE = `
const declare = (name, hints) =>
  table(name, { [name + "k"]: t.i32, [name + "v"]: t.i32, [name + "n"]: t.i32.nullable(), [name + "f"]: t.f64 }, hints);
const [a, b, c] = ["a", "b", "c"].map((name) => declare(name));
const big = declare("big", { rows: 1e8, columns: { bigk: { distinct: 1e6 }, bigv: { distinct: 1e3 } } });
const mid = declare("mid", { rows: 1e6, columns: { midk: { distinct: 1e6 }, midv: { distinct: 1e3 } } });
const small = declare("small", { rows: 1e3, columns: { smallk: { distinct: 1e3 }, smallv: { min: 0, max: 99 } } });
const on = (leftOn, rightOn, how, where) => ({ leftOn, rightOn, how, where });
const ab = (how, where) => a.join(b, on("ak", "bk", how, where));
const cross = { how: "cross" };
const count = (g) => ({ n: g.count() });
const total = (g) => ({ s: g.sum((r) => r.bf) });
const withMeans = (keys) => a.join(keys, on("ak", "bk")).join(a.groupBy("ak").agg((g) => ({ m: g.mean((r) => r.af) })), { on: "ak" });
function positive(x) { if (x <= 0) throw new Error("not positive"); return x; }
function countDown(x) { let turns = 0; for (let n = x; n !== 0; n--) turns++; return turns; }
const totals = (least) => a.filter((r) => r.av > least).groupBy("ak").agg(count);
`;

/** For each rule: what a case shows, the query, and its optimized plan. */
const RULES = {
  "push-predicates": [
    [
      "splits a filter among the sides and the condition of a join",
      `ab().filter((r) => r.av > 1 && r.bv > 2 && r.av < r.bv)`,
      "inner(a.filter(lt(1, av)), b.filter(lt(2, bv)), ak=bk, lt(av, bv))",
    ],
    [
      "substitutes a cheap column",
      `ab().withColumns((r) => ({ x: r.af * 2 })).filter((r) => r.x > 1)`,
      "inner(a.filter(lt(1, fmul(af, 2))), b, ak=bk)",
    ],
    [
      "does not compute a costly column twice",
      `ab().withColumns((r) => ({ x: Math.exp(r.af) })).filter((r) => r.x > 1)`,
      "inner(a, b, ak=bk).filter(lt(1, x))",
    ],
    [
      "filters a left join's left side, but not its padding",
      `ab("left").filter((r) => r.av > 1 && r.bn === null)`,
      "left(a.filter(lt(1, av)), b, ak=bk).filter(not(valid(bn)))",
    ],
    [
      "takes from an anti join's condition only what is on its right",
      `ab("anti", (l, r) => l.av > 1 && r.bv > 2)`,
      "anti(a, b.filter(lt(2, bv)), ak=bk, lt(1, av))",
    ],
    ["takes nothing from a full join", `ab("full", (l, r) => r.bv > 2)`, "full(a, b, ak=bk, lt(2, bv))"],
    [
      "passes an aggregate's keys, but not its measures",
      `a.groupBy("ak").agg(count).filter((r) => r.ak > 1 && r.n > 2)`,
      "a.filter(lt(1, ak)).group(ak).filter(lt(2, count))",
    ],
    [
      "keeps a test that tells -0 from 0 above the group",
      `a.groupBy("af").agg(count).filter((r) => 1 / r.af > 0 && r.af < 5)`,
      "a.filter(lt(af, 5)).group(af).filter(lt(0, fdiv(1, af)))",
    ],
    ["keeps the one row of a whole frame", `a.agg(count).filter(() => false)`, "a.group().filter(false)"],
    [
      "passes a window's partition keys only",
      `a.window({ partitionBy: ["ak"] }, (w) => ({ n: w.count() })).filter((r) => r.ak > 1 && r.av > 2)`,
      "a.filter(lt(1, ak)).window(ak).filter(lt(2, av))",
    ],
    [
      "passes a sort and goes into each part of a concat",
      `a.select("av").concat(b.select((r) => ({ av: r.bv }))).sort("av").filter((r) => r.av > 1)`,
      "concat(a.filter(lt(1, av)), b.filter(lt(1, bv))).sort(av)",
    ],
    ["stops at a limit", `a.limit(3).filter((r) => r.av > 1)`, "a.limit(3).filter(lt(1, av))"],
    ["stops at a row index", `a.withRowIndex().filter((r) => r.av > 1)`, "a.number.filter(lt(1, av))"],
    [
      "stops at a guard",
      `ab().withColumns((r) => ({ x: positive(r.bv) })).filter((r) => r.av > 1)`,
      "inner(a, b, ak=bk).guard.filter(lt(1, av))",
    ],
    [
      "stops at a join whose condition can throw",
      `ab("semi", (l, r) => positive(r.bv) > 3).filter((r) => r.av > 1)`,
      "semi(a, b, ak=bk, lt(3, bv)).filter(lt(1, av))",
    ],
    [
      "stops at a fold that can throw",
      `a.groupBy("ak").agg((g) => ({ s: g.fold({ init: () => 0, step: (s, r) => s + positive(r.av), merge: (x, y) => x + y }) })).filter((r) => r.ak > 1)`,
      "a.group(ak).filter(lt(1, ak))",
    ],
    [
      "leaves a loop where it is",
      `ab().filter((r) => r.bv > 1).filter((r) => countDown(r.av) > 2)`,
      expect.stringMatching(/^inner\(a, b.filter\(lt\(1, bv\)\), ak=bk\).filter\(.*loop/),
    ],
  ],
  "join-keys": [
    ["makes a hash join of a product", `a.join(b, cross).filter((r) => r.bk === r.ak)`, "inner(a, b, ak=bk)"],
    ["computes a key", `a.join(b, cross).filter((r) => r.ak + 1 === r.bk)`, "inner(a, b, key=bk)"],
    [
      "lets no NaN match",
      `a.join(b, cross).filter((r) => r.af === r.bf)`,
      "inner(a.filter(eq(af, af)), b.filter(eq(bf, bf)), af=bf)",
    ],
    ["lets null match null", `a.join(b, cross).filter((r) => r.an === r.bn)`, "inner(a, b, key=key, key=key)"],
    ["works for an outer join", `a.join(b, { how: "full", where: (l, r) => l.ak === r.bk })`, "full(a, b, ak=bk)"],
  ],
  "factor-disjunctions": [
    [
      "finds a key that every arm has",
      `a.join(b, cross).filter((r) => (r.ak === r.bk && r.av > 1) || (r.bv > 2 && r.ak === r.bk))`,
      "inner(a, b, ak=bk, or(lt(1, av), lt(2, bv)))",
    ],
  ],
  "imply-from-disjunctions": [
    [
      "filters each table that all arms test",
      `ab().join(c, on("ak", "ck")).filter((r) => (r.av === 1 && r.cv === 2) || (r.av === 3 && r.bv === 4 && r.cv === 5))`,
      expect.stringMatching(
        /\(a.filter\(or\(eq\(av, 1\), eq\(av, 3\)\)\), b, .* c.filter\(or\(eq\(cv, 2\), eq\(cv, 5\)\)\)/,
      ),
    ],
  ],
  "imply-across-keys": [
    [
      "follows a chain of keys",
      `ab().join(c, on("bk", "ck")).filter((r) => r.ck > 5)`,
      "inner(inner(a.filter(lt(5, ak)), b.filter(lt(5, bk)), ak=bk), c.filter(lt(5, ck)), bk=ck)",
    ],
    [
      "goes from the left of a left join",
      `ab("left").filter((r) => r.ak > 5)`,
      "left(a.filter(lt(5, ak)), b.filter(lt(5, bk)), ak=bk)",
    ],
    ["does not go to it", `ab("left", (l, r) => r.bk > 5)`, "left(a, b.filter(lt(5, bk)), ak=bk)"],
  ],
  "narrow-joins": [
    ["left to inner", `ab("left").filter((r) => r.bv === 1)`, "inner(a, b.filter(eq(bv, 1)), ak=bk)"],
    ["full to left", `ab("full").filter((r) => r.bv === 1)`, "left(b.filter(eq(bv, 1)), a, bk=ak)"],
    ["full to inner", `ab("full").filter((r) => r.av !== null && r.bv !== null)`, "inner(a, b, ak=bk)"],
    ["by the key of a join above", `ab("left").join(c, on("bv", "ck"))`, "inner(inner(a, b, ak=bk), c, bv=ck)"],
    [
      "not if that join matches nulls",
      `ab("left").join(c, { ...on("bv", "cn"), matchNulls: true })`,
      "inner(left(a, b, ak=bk), c, bv=cn)",
    ],
    ["left to anti", `ab("left").filter((r) => r.bv === null)`, "anti(a, b, ak=bk)"],
    [
      "a flag to an anti join",
      `a.withMatchFlag("m", b, { leftOn: "ak", rightOn: "bk" }).filter((r) => !r.m)`,
      "ordered anti(a, b, ak=bk)",
    ],
  ],
  "forget-order": [
    ["drops a sort before a count", `a.sort("av").groupBy("ak").agg(count)`, "a.group(ak)"],
    ["keeps one before first", `a.sort("av").agg((g) => ({ x: g.first((r) => r.ak) }))`, "a.sort(av).group()"],
    ["keeps one that breaks ties", `a.sort("av").sort("ak")`, "a.sort(av).sort(ak)"],
    [
      "frees a join",
      `a.withMatchFlag("m", b, { leftOn: "ak", rightOn: "bk" }).filter((r) => r.m).agg(count)`,
      "semi(a, b, ak=bk).group()",
    ],
  ],
  "push-limits": [
    ["to the left of a left join", `ab("left").limit(3)`, "left(a.limit(3), b, ak=bk).limit(3)"],
    ["with its sort", `ab("left").sort("av").limit(3)`, "left(a.sort(av limit 3), b, ak=bk).sort(av limit 3)"],
    ["not with a sort by the right", `ab("left").sort("bv").limit(3)`, "left(a, b, ak=bk).sort(bv limit 3)"],
    ["not past a join that drops rows", `ab().limit(3)`, "inner(a, b, ak=bk).limit(3)"],
    ["into a concat", `a.sort("av").concat(a).limit(3)`, "concat(a.sort(av limit 3), a).limit(3)"],
  ],
  "limit-windows": [
    [
      "keeps the first rows of each partition",
      `a.window({ partitionBy: ["ak"], orderBy: ["av"] }, (w) => ({ n: w.rowNumber() })).filter((r) => r.n < 3)`,
      expect.stringMatching(/^a.window\(ak limit 2\).filter/),
    ],
    [
      "not if another function needs the rest",
      `a.window({ partitionBy: ["ak"], orderBy: ["av"] }, (w) => ({ n: w.rowNumber(), all: w.count() })).filter((r) => r.n < 3)`,
      expect.stringMatching(/^a.window\(ak\).filter/),
    ],
  ],
  "push-filtering-joins": [
    [
      "moves a semi join below one that keeps its rows",
      `ab().join(c.filter((r) => r.cv > 1), on("av", "ck", "semi"))`,
      "inner(semi(a, c.filter(lt(1, cv)), av=ck), b, ak=bk)",
    ],
    [
      "not below one that drops some",
      `ab().filter((r) => r.bv > 2).join(c.filter((r) => r.cv > 1), on("av", "ck", "semi"))`,
      "semi(inner(a, b.filter(lt(2, bv)), ak=bk), c.filter(lt(1, cv)), av=ck)",
    ],
    [
      "moves a join with a group's keys",
      `ab().join(c.groupBy("ck").agg(count).filter((r) => r.n > 9), on("bv", "ck"))`,
      "inner(a, inner(b, c.group(ck).filter(lt(9, count)), bv=ck), ak=bk)",
    ],
    [
      "moves a comparison with a single row",
      `ab().withScalars(c.agg(count)).filter((r) => r.av > r.n)`,
      "inner(ordered inner(a, c.group(), lt(count, av)), b, ak=bk)",
    ],
    [
      "moves an anti join where sizes show that it pays",
      `mid.join(big, on("midk", "bigk")).join(small, on("midv", "smallk", "anti"))`,
      "inner(anti(mid, small, midv=smallk), big, midk=bigk)",
    ],
  ],
  "order-joins": [
    [
      "keeps the written shape without sizes",
      `ab().join(c.filter((r) => r.cv > 1), on("bv", "ck"))`,
      "inner(inner(a, b, ak=bk), c.filter(lt(1, cv)), bv=ck)",
    ],
    [
      "avoids a cross product even so",
      `a.join(b, cross).join(c, cross).filter((r) => r.ak === r.ck && r.bk === r.cv)`,
      "inner(inner(a, c, ak=ck), b, cv=bk)",
    ],
    [
      "and with a computed key",
      `a.join(b, cross).withColumns((r) => ({ x: r.af * 2, y: r.af + r.bf })).join(c, on(["x", "bk"], ["cf", "cv"]))`,
      "inner(inner(a, c, x=cf), b, cv=bk)",
    ],
    [
      "joins the selective tables first",
      `big.join(mid, on("bigk", "midk")).join(small, on("midv", "smallk")).filter((r) => r.smallv < 1)`,
      "inner(big, inner(mid, small.filter(lt(smallv, 1)), midv=smallk), bigk=midk)",
    ],
    [
      "avoids a join of many rows to many",
      `big.join(mid, on("bigv", "midv")).join(small, on("bigk", "smallk"))`,
      "inner(inner(big, small, bigk=smallk), mid, bigv=midv)",
    ],
    [
      "does not reorder around a guard",
      `big.join(mid, on("bigv", "midv")).filter((r) => positive(r.midk) > 0).join(small, on("bigk", "smallk"))`,
      expect.stringMatching(/^inner\(inner\(big, mid, bigv=midv\).guard/),
    ],
    [
      "takes 30 tables, the smallest first",
      `Array.from({ length: 30 }, (_, i) => declare("d" + i, { rows: 1e3 }).limit(i === 17 ? 1 : 1e3)).reduce((all, d, i) => all.join(d, on("bigv", "d" + i + "k")), big)`,
      expect.not.stringMatching(/inner\(big, d0\b/),
    ],
  ],
  "aggregate-early": [
    [
      "groups the measured side by the join's key",
      `ab().groupBy("ak", "av").agg(total)`,
      "inner(b.group(bk), a, bk=ak).group(ak av)",
    ],
    [
      "takes along the inputs that other keys link to it",
      `ab().join(c, on("bv", "ck")).groupBy("ak").agg((g) => ({ s: g.max((r) => r.cf) }))`,
      "inner(inner(b, c, bv=ck).group(bk), a, bk=ak).group(ak)",
    ],
    [
      "groups the right side of a left join",
      `ab("left").groupBy("ak").agg(count)`,
      "left(a, b.group(bk), ak=bk).group(ak)",
    ],
    ["leaves a mere count of an inner join", `ab().groupBy("ak").agg(count)`, "inner(a, b, ak=bk).group(ak)"],
    ["needs the join's key among the group's", `ab().groupBy("av").agg(total)`, "inner(a, b, ak=bk).group(av)"],
    [
      "leaves a sum of integers, which could overflow without a match",
      `ab().groupBy("ak").agg((g) => ({ s: g.sum((r) => r.bv) }))`,
      "inner(a, b, ak=bk).group(ak)",
    ],
    [
      "leaves rows that statistics show to be unique",
      `big.join(mid, on("bigk", "midk")).groupBy("bigk").agg((g) => ({ s: g.sum((r) => r.midf) }))`,
      "inner(big, mid, bigk=midk).group(bigk)",
    ],
  ],
  "share-matching-rows": [
    [
      "reads a table once for the few keys of another",
      `withMeans(b.filter((r) => r.bv === 1 && r.bn === 2))`,
      expect.stringMatching(
        /^#0 = b.filter.*; #1 = ordered semi\(a, #0, ak=bk\); inner\(inner\(#1, #0, ak=bk\), #1.group/,
      ),
    ],
    ["not for keys that may be many", `withMeans(b.filter((r) => r.bv === 1))`, expect.not.stringMatching(/#/)],
  ],
  sharing: [
    [
      "computes alike costly plans once",
      `totals(1).join(totals(1), { on: "ak" })`,
      "#0 = a.filter(lt(1, av)).group(ak); inner(#0, #0, ak=ak)",
    ],
    [
      "tells plans apart by a constant",
      `totals(1).concat(totals(2))`,
      "concat(a.filter(lt(1, av)).group(ak), a.filter(lt(2, av)).group(ak))",
    ],
    [
      "tells them apart by which column they read",
      `a.sort("ak").limit(1).concat(a.sort("av").limit(1))`,
      "concat(a.sort(ak limit 1), a.sort(av limit 1))",
    ],
    [
      "drops the rows that no reader wants",
      `ab().filter((r) => r.av > 1 && r.bv === 2).concat(ab().filter((r) => r.av > 1 && r.bv === 3))`,
      expect.stringMatching(
        /^#0 = inner\(a.filter\(lt\(1, av\)\), b.filter\(or\(eq\(bv, 2\), eq\(bv, 3\)\)\), ak=bk\);/,
      ),
    ],
    [
      "keeps them all for a reader without a filter",
      `ab().filter((r) => r.av > 1).concat(ab())`,
      "#0 = inner(a, b, ak=bk); concat(#0.filter(lt(1, av)), #0)",
    ],
  ],
};

const frames = Object.values(RULES).flatMap((cases) => cases.map(([, frame]) => frame));
let plans;
beforeAll(async () => {
  plans = await plansOfFrames(PRELUDE, frames);
});

describe.each(Object.entries(RULES))("%s", (_, cases) => {
  it.each(cases)("%s", (_, frame, expected) => {
    const query = untangle(plans[frames.indexOf(frame)], { mergeAlike: true });
    expect(outline(optimizePlan(query))).toEqual(expected);
  });
});
