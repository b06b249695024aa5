import { beforeAll, expect, test } from "vitest";
import { loadProject, plansOf, PRELUDE } from "../frontend/project.js";

const MISTAKES = [
  ['rows.join(rows, { leftOn: "s", rightOn: "n" })', "FQ207", '"s" (t.string) and "n" (t.i32) cannot be compared.'],
  ['rows.join(rows, { leftOn: "d", rightOn: "n" })', "FQ207", "cannot be compared."],
  ['rows.join(rows, { leftOn: "big", rightOn: "x" })', "FQ207", "cannot be compared exactly"],
  ['rows.join(rows, { leftOn: "big", rightOn: "u" })', "FQ207", "cannot be compared exactly"],
  ['rows.join(rows.select((r) => ({ n: r.big })), { on: "n", how: "full" })', "FQ207", "the one column"],
  ["rows.join(rows, {})", "FQ201", "does not say which rows match"],
  ['rows.join(rows, { on: "n", how: "cross" })', "FQ201", "takes no keys"],
  ['rows.join(rows, { on: "n", leftOn: "n" })', "FQ201", "cannot be combined"],
  ['rows.join(rows, { leftOn: ["n", "s"], rightOn: "n" })', "FQ201", "differ in length: 2 and 1"],
  ['rows.join(rows, { how: "cross", validate: "1:1" })', "FQ201", "has none"],
  ['rows.join(rows, { on: "n", suffix: "" })', "FQ201", "The option suffix of join cannot be ''"],
  ['rows.join(rows, { on: "n", how: "outer" as never })', "FQ201", "cannot be 'outer'"],
  ['rows.join(rows, { on: "n", kind: "left" } as never)', "FQ201", 'join has no option "kind"'],
  ['rows.join(rows, { on: "nope" as never })', "FQ202", '"nope"'],
  ['rows.join(rows.groupBy("n") as never, { how: "cross" })', "FQ201", "Expected a frame"],
  ['rows.join(rows, { on: "n" }).join(rows, { on: "n" })', "FQ203", '"x_right"'],
  ['rows.join(rows, { on: "n", where: () => Math.random() > 0.5 })', "FQ303", "Math.random"],
  ['rows.withScalars(rows.groupBy("s").agg((g) => ({ c: g.count() })))', "FQ208", "exactly one row"],
  ["rows.withScalars(rows.agg((g) => ({ c: g.count() })).filter((r) => r.c > 0))", "FQ208", "exactly one row"],
  ["rows.withScalars(rows.limit(1))", "FQ208", "exactly one row"],
  ['rows.joinAsof(rows, { by: "s" })', "FQ201", "exactly one ordered key"],
  ['rows.joinAsof(rows, { on: "s" })', "FQ207", "have no distance"],
  ['rows.joinAsof(rows, { on: "n", tolerance: -1 })', "FQ201", "tolerance of joinAsof cannot be -1"],
  ['rows.concat(rows, rows.drop("s"))', "FQ207", 'Frame 3 of the 3 to concatenate has no column "s"'],
  ["rows.concat(rows.withColumns((r) => ({ n: r.big })))", "FQ207", '"n" is t.i32 in one frame and t.i64 in another'],
  ['rows.concat(rows.select("b"), { how: "horizontal" })', "FQ203", '"b"'],
  ["rows.slice(0.5)", "FQ201", "0.5 is not a number of rows"],
  ["rows.tail(-1)", "FQ201", "-1 is not a number of rows"],
  ['rows.topK(1, "x" as never)', "FQ201", "each with its direction"],
  ['rows.groupBy("s").topK(1)', "FQ201", "topK needs keys"],
  ["rows.sample({ fraction: 2 })", "FQ201", "fraction of sample cannot be 2"],
  ["rows.sample({ count: 1, seed: 0.5 })", "FQ201", "seed of sample cannot be 0.5"],
  ["rows.sample({} as never)", "FQ201", "either a count or a fraction"],
  ['rows.distinct({ keep: "any" as never })', "FQ201", "keep of distinct cannot be 'any'"],
  ['rows.withRowIndex("count").valueCounts("count")', "FQ203", '"count"'],
  ['rows.withMatchFlag("m", [{ big: 1 }], { on: "big" })', "FQ207", 'The list has 1 for the key "big"'],
  ['rows.withMatchFlag("m", rows, {})', "FQ201", "does not say which rows match"],
];

const FIRST_LINE = PRELUDE.split("\n").length;
let diagnostics;
beforeAll(async () => {
  const source = MISTAKES.map(([frame], at) => `export const q${at} = query(() => ${frame});`).join("\n");
  ({ diagnostics } = await loadProject({ "main.ts": PRELUDE + source }));
});

MISTAKES.forEach(([frame, code, message], at) =>
  test(`${frame} is ${code}`, () => {
    expect(diagnostics.filter(({ span }) => span.line === FIRST_LINE + at)).toMatchObject([
      { code, message: expect.stringContaining(message), suggestion: expect.stringMatching(/\w/) },
    ]);
  }),
);

test("misuse is a readable type error", async () => {
  const misuses = [
    ['rows.join(rows.drop("n"), { on: "n" })', `'"n"' is not assignable`],
    ['rows.join(rows, { on: "n", how: "left" }).filter((r) => r.x_right > 0)', "'r.x_right' is possibly 'null'"],
    ['rows.join(rows, { on: "n", how: "semi" }).select("x_right")', `'"x_right"' is not assignable`],
    ['rows.join(rows, { on: "n", kind: "left" })', "'kind' does not exist"],
    ['rows.distinct("nope")', `"nope"`],
  ];
  const loaded = await loadProject({ "main.ts": PRELUDE + misuses.map(([text]) => text).join(";\n") });
  expect(loaded.diagnostics).toMatchObject(
    misuses.map(([, message]) => ({ message: expect.stringContaining(message) })),
  );
});

test("200 columns through 20 steps with joins take under 3 s of processor time", async () => {
  const schema = Array.from({ length: 200 }, (_, at) => `c${at}: t.f64`).join(", ");
  const steps = ["left", "inner", "full", "right"].flatMap((how, at) => [
    `.join(${at === 0 ? "wide" : 'wide.select("c0", "c1", "c2")'}, { on: "c0", how: "${how}", suffix: "_${at}", where: (l, r) => l.c1 !== r.c2 })`,
    `.withColumns((r) => ({ n${at}: r.c1_${at} ?? r.c199 }))`,
    `.dropNulls("n${at}")`,
    `.pipe((f) => f.concat(f))`,
    at % 2 ? `.withRowIndex("i${at}")` : `.joinAsof(wide.select("c3", "c4"), { on: "c3", suffix: "_at${at}" })`,
  ]);
  const before = process.cpuUsage();
  const [query] = await plansOf(
    `const wide = table("wide", { ${schema} }); export const q = query(() => wide${steps.join("")});`,
  );
  expect(process.cpuUsage(before).user / 1000).toBeLessThan(3000);
  expect(query.outputs).toHaveLength(413);
});
