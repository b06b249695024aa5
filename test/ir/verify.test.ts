import { describe, expect, it } from "vitest";
import { call, float, int, loopVariable, readColumn, TRUE } from "../../ir/expr/build.js";
import { newColumn } from "../../ir/expr/node.js";
import { ModuleBuilder } from "../../ir/kernel/builder.js";
import { verifyKernels } from "../../ir/kernel/verify.js";
import { verifyProgram } from "../../ir/pipeline/verify.js";
import { verifyPlan } from "../../ir/plan/verify.js";
import { runPasses } from "../../ir/verify.js";

const type = { kind: "f64", nullable: false };
const [a, b] = [newColumn("a", type), newColumn("b", type)];
const table = { name: "data", columns: [{ name: "a", type }] };
const scan = { kind: "scan", table, columns: [a] };
const queryOf = (plan) => ({ name: "q", parameters: [], plan, outputs: [{ name: "a", column: a }] });

it("an operation refuses arguments of the wrong type", () => {
  expect(() => call("fadd", float(1), int(1))).toThrow("fadd does not take (float, int)");
});

describe("the plan verifier", () => {
  it.each([
    [{ kind: "filter", input: scan, predicate: call("lt", readColumn(b), float(0)) }, "filter uses b"],
    [{ kind: "filter", input: scan, predicate: readColumn(a) }, "no boolean"],
    [{ kind: "filter", input: scan, predicate: loopVariable("bool") }, "outside its loop"],
    [{ kind: "project", input: scan, keep: [a], define: [{ column: b, value: int(1), valid: TRUE }] }, "b is t.f64"],
    [{ kind: "project", input: scan, keep: [], define: [] }, "the result uses a"],
  ])("refuses broken plan %#", (plan, message) => {
    expect(() => verifyPlan(queryOf(plan))).toThrow(message);
  });

  it("names the pass at fault", () => {
    const passes = [
      { name: "harmless", run: (query) => query },
      { name: "forgetful", run: () => queryOf({ ...scan, columns: [] }) },
    ];
    expect(() => runPasses(queryOf(scan), passes, verifyPlan)).toThrow(/^after forgetful: /);
  });
});

it("the pipeline verifier refuses a column that the source lacks", () => {
  const sink = { kind: "collect", outputs: [{ column: b, value: readColumn(b), valid: TRUE }] };
  const pipelines = [{ source: { kind: "table", table, columns: [a] }, steps: [], sink }];
  expect(() => verifyProgram({ pipelines, result: [{ name: "b", type }] })).toThrow("pipeline 0 uses b");
});

describe("the kernel verifier", () => {
  function escapesItsBranch(k, [x]) {
    let inner;
    k.when(k.compare("eq", x, 0), () => (inner = k.add(x, 1)));
    return inner;
  }

  it.each([
    [(k, [x]) => k.add(x, k.constant("f64", 1)), "does not take (i64, f64)"],
    [escapesItsBranch, "outside its block"],
    [(k, [x]) => k.convert(x, "i32"), "a result of the wrong type"],
  ])("refuses broken kernel %#", (body, message) => {
    const module = new ModuleBuilder();
    module.define({ name: "f", parameters: ["i64"], result: "i64" }, true, body);
    expect(() => verifyKernels(module.finish())).toThrow(message);
  });
});
