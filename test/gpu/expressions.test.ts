// The device library. The suite that runs on the GPU also takes the cases of test/lambdas through it.
import fc from "fast-check";
import { afterEach, beforeAll, describe, expect, test, vi } from "vitest";
import { findLibdevice } from "../../codegen-gpu/library/libdevice.js";
import { generateGpuProgram } from "../../codegen-gpu/program.js";
import { examine } from "../../compiler/driver/doctor.js";
import { lowerQuery } from "../../ir/passes/index.js";
import { ROUNDINGS } from "../../runtime/contract/library/decimal.js";
import { formatDecimal } from "../../runtime/values/decimals.js";
import { ulpsBetween } from "../lambdas/oracle.js";
import { ROWS } from "../lambdas/rows.js";
import { expectColumnOfNode, lambdaInNode, queryOf } from "../lambdas/text-oracle.js";
import { texts, TEXTS } from "../lambdas/text-rows.js";
import { buildPlans, loadArtifact, planFiles, scratchFolder, writeSource } from "../support/compile.js";
import { instructionSets, isThorough } from "../support/settings.js";
import { sampled } from "../time/oracle.js";
import { double } from "./support.js";

const seed = Number(process.env.FUSEQ_SEED ?? 1);
const sample = (arbitrary, numRuns) => fc.sample(fc.noBias(arbitrary), { seed, numRuns });

const SHARED = `
  const half = (r) => r.z.slice(r.i & 1, 1 + (r.j & 3));
  const MANY = new Set(["ab", "a ", "the Quick brown fox, 1", ...Array.from({ length: 99 }, (_, n) => n + " ")]);`;

const IN_NODE = {
  numbers: [
    "r.x % r.y",
    "r.x * r.y + r.x",
    "Number(r.u / (r.a | 1n) % 1000003n)",
    "Number(r.u)",
    "r.u < r.x",
    "`${r.a}`",
  ],
  texts: sampled(4, [
    "r.s < r.z ? r.s.length : r.s.lastIndexOf(r.z, r.j) + r.s.charCodeAt(r.i)",
    "r.s.slice(r.i, r.j) + half(r).repeat(r.i & 3)",
    "r.s.replace(/[^a-z]/g, '') + r.s.trim().split(' ').join('|') + /\\b(qu|a)\\w*k\\b/.test(r.s)",
    "MANY.has(r.s) || /[a-z]+ \\d/.test(r.s)",
    "{ const xs = []; for (let k = 0; k < r.j; k++) xs.push(k % 3 ? r.z : null); if (r.j > 2) xs[1] = r.w; return xs; }",
    "r.s.indexOf(half(r))",
    'str.strip(r.s.trim(), r.z) + str.countMatches(r.s, r.z) + str.includesAny(r.s, ["fox", "😁"])',
    "r.s.replaceAll(r.z, r.w)",
    "{ let sum = 0; for (let k = 0; k < r.s.length; k++) sum = (sum * 31 + r.s.codePointAt(k)) | 0; return sum; }",
  ]),
};

/** test/time compares the CPU's values of these with Node's. */
const ON_CPU = [
  ...(isThorough ? ROUNDINGS.slice(1) : ["halfEven"]).flatMap((rounding) => [
    `dec.toText(dec.mul(r.fine, r.fine, { scale: 21, rounding: "${rounding}" }))`,
    `dec.rescale(r.big, { scale: 5, rounding: "${rounding}" })`,
  ]),
  "dec.toNumber(r.big)",
  "dt.hour(r.at)",
];
const digits = fc
  .tuple(fc.bigInt(1n - 10n ** 38n, 10n ** 38n - 1n), fc.nat(38))
  .map(([all, cut]) => all / 10n ** BigInt(cut));
const decimals = sample(
  fc.record({
    big: digits.map((value) => formatDecimal(value, 7)),
    fine: digits.map((value) => formatDecimal(value, 30)),
    at: fc.integer({ min: -2e9, max: 5e10 }).map((seconds) => new Date(1000 * seconds)),
  }),
  isThorough ? 2000 : 100,
);

const UNARY = "exp sin cbrt expm1 log log1p log2 log10 cos tan asin acos atan sinh cosh tanh asinh acosh atanh";
const MATH = [
  ...sampled(2, UNARY.split(" ")).map((name) => `Math.${name}(r.x)`),
  ...sampled(1, ["r.x ** r.y", "Math.atan2(r.x, r.y)"]),
];
const SCALES = [1, -1, 2, 4, 0.25, 30, -700, 1e-3, 1e9, 1e200, 1e-200];
const reals = sample(fc.integer({ min: 0, max: 2 ** 53 - 1 }), isThorough ? 200_000 : 2000).map(
  (fraction, at) => (fraction / 2 ** 53) * SCALES[at % SCALES.length],
);

const REFUSED = {
  "r.s.toUpperCase()": "changes the case of a string",
  "Number(r.s)": "parses a number from a string",
  "/(a|bc)+d/.test(r.s)": "regular expression",
  "{ const fib = (n) => (n < 2 ? n : fib(n - 1) + fib(n - 2)); return fib(r.i); }": "calls a recursive function",
};

const SOURCE = `// @ts-nocheck
  import { dec, dt, query, str, t, table } from "fuseq";
  const textRows = table("rows", { ${TEXTS} }), realRows = table("rows", { x: t.f64, y: t.f64 });
  const numberRows = table("rows", { x: t.f64, y: t.f64, a: t.i64, u: t.u64 });
  const decimalRows = table("rows", { big: t.decimal(38, 7), fine: t.decimal(38, 30), at: t.timestamp("ms", "Europe/Paris") });
  ${SHARED}
  ${queryOf("numbers", "numberRows", IN_NODE.numbers)}
  ${queryOf("texts", "textRows", IN_NODE.texts)}
  ${queryOf("decimals", "decimalRows", ON_CPU)}
  ${queryOf("math", "realRows", MATH)}
  ${Object.keys(REFUSED)
    .map((body, at) => queryOf(`refused${at}`, "textRows", [body]))
    .join("\n")}`;

const BUILD = { cuda: true, instructionSets: instructionSets.slice(-1) };
const hasLibdevice = findLibdevice() !== undefined;

let plans, queries;
beforeAll(async () => {
  double.reset();
  plans = await planFiles([writeSource(SOURCE)]);
  const built = plans.filter(({ name }) => !name.startsWith("refused") && (hasLibdevice || name !== "math"));
  queries = await loadArtifact(await buildPlans(built, BUILD));
});
afterEach(() => {
  vi.unstubAllEnvs();
  expect(double.problems()).toEqual([]);
});

describe.each([
  ["numbers", ROWS.filter(({ a, u }) => a > 0n || u < 2n ** 63n)],
  ["texts", texts],
])("%s, as in Node", (name, rows) => {
  let results;
  beforeAll(async () => (results = await queries[name].rows({ rows }, { device: "gpu" })));
  test.each(IN_NODE[name].map((body, index) => [body, index]))("%s", (body, index) =>
    expectColumnOfNode(results, index, rows, lambdaInNode(body, SHARED)),
  );
});

test("decimals and zones are as on the CPU", async () => {
  const run = (device) => queries.decimals.rows({ rows: decimals }, { device });
  expect(await run("gpu")).toEqual(await run("cpu"));
});

describe.skipIf(!hasLibdevice)("Math", () => {
  const rows = [...ROWS, ...reals.map((x, at) => ({ x, y: reals[(at * 7 + (at >> 4)) % reals.length] }))];
  let result;
  beforeAll(async () => (result = await queries.math.run({ rows }, { device: "gpu" })));

  test.each(MATH.map((body, index) => [body, index]))(
    "%s is within 2 ulp of Node, and has its special cases",
    (body, index) => {
      const [given, lambda] = [result.getChild(`c${index}`).toArray(), new Function("r", `return ${body}`)];
      const wrong = rows.flatMap((row, at) => {
        const wanted = lambda(row);
        const ulps = Number.isFinite(wanted) && wanted !== 0 ? ulpsBetween(wanted, given[at]) : Infinity;
        return Object.is(wanted, given[at]) || ulps <= 2
          ? []
          : `${row.x}, ${row.y} gives ${given[at]}, not ${wanted} (${ulps})`;
      });
      expect(wrong.slice(0, 3)).toEqual([]);
    },
  );
});

test("without libdevice, only a build that needs it fails, and doctor says so", async () => {
  vi.stubEnv("CUDA_HOME", scratchFolder());
  vi.stubEnv("CUDA_PATH", "");
  const build = (wanted) =>
    buildPlans(
      plans.filter(({ name }) => name === wanted),
      BUILD,
    );
  await expect(build("math")).rejects.toThrow(
    /test\.query\.ts:\d+:\d+: The query math uses Math\.exp, .* libdevice.* CUDA_HOME/,
  );
  await build("numbers");
  expect((await examine(".")).find(({ subject }) => subject === "libdevice")).toMatchObject({ isOptional: true });
});

test.each(Object.keys(REFUSED).map((body, at) => [body, at]))("%s stays on the CPU, with a reason", (body, at) => {
  const program = lowerQuery(
    plans.find(({ name }) => name === `refused${at}`),
    true,
  );
  const { stages } = generateGpuProgram(program, { stages: [{}], sites: [] });
  expect(stages).toEqual([{ on: "cpu", reason: expect.stringContaining(REFUSED[body]) }]);
});
