import { ensure } from "../verify.js";
import {
  isFloat,
  SCALAR_BITS,
  type Block,
  type Instruction,
  type KernelFunction,
  type KernelModule,
  type Value,
} from "./nodes.js";
import { printType } from "./print.js";

const FLOAT_ONLY = new Set(["copysign", "fneg", "fabs", "floor", "ceil", "trunc", "sqrt"]);
const ON_ANY_NUMBER = new Set(["add", "sub", "mul", "div", "eq", "ne", "lt", "le"]);

function isWellTyped({ action, args, result }: Instruction): boolean {
  const [a, b, c] = args.map(({ type }) => printType(type));
  switch (action.op) {
    case "binary":
    case "unary":
    case "compare": {
      const suits = ON_ANY_NUMBER.has(action.which) || FLOAT_ONLY.has(action.which) === isFloat(args[0]!.type.scalar);
      return suits && (action.op === "unary" || a === b);
    }
    case "select":
      return b === c && a === printType({ scalar: "i1", lanes: args[1]!.type.lanes });
    case "bitcast":
      return args[0]!.type.scalar === "i1" || SCALAR_BITS[args[0]!.type.scalar] === SCALAR_BITS[result!.type.scalar];
    case "splat":
      return args[0]!.type.lanes === 1;
    case "load":
    case "store":
      return a === "i64" && b === "i64" && (result ?? args[2]!).type.scalar !== "i1";
    case "poll":
    case "prefetch":
      return a === "i64";
    case "call":
      return args.map(({ type }) => printType(type)).join() === action.callee.parameters.join();
    case "set":
      return a === printType(action.variable.type);
    default:
      return true;
  }
}

function verifyFunction({ signature, parameters, body }: KernelFunction): void {
  const visible = new Set<Value>(parameters);
  const check = (holds: boolean, problem: string): void => ensure(holds, `in ${signature.name}: ${problem}`);
  const use = (value: Value): void => check(visible.has(value), `%${value.id} is used outside its block`);

  function verifyBlock(block: Block, labels: readonly number[]): void {
    for (const statement of block) {
      if (statement.kind === "instruction") {
        statement.args.forEach(use);
        if (!isWellTyped(statement)) {
          check(
            false,
            `${statement.action.op} does not take (${statement.args.map(({ type }) => printType(type)).join(", ")})`,
          );
        }
        if (statement.result) visible.add(statement.result);
      } else if (statement.kind === "if") {
        use(statement.test);
        check(printType(statement.test.type) === "i1", "a branch on something that is no single boolean");
        verifyBlock(statement.then, labels);
        verifyBlock(statement.otherwise, labels);
      } else if (statement.kind === "loop") {
        verifyBlock(statement.body, [...labels, statement.label]);
      } else if (statement.kind === "return") {
        if (statement.value) use(statement.value);
        check((statement.value && printType(statement.value.type)) === signature.result, "a result of the wrong type");
      } else {
        check(labels.includes(statement.label), `${statement.kind} outside its loop`);
      }
    }
    for (const statement of block)
      if (statement.kind === "instruction" && statement.result) visible.delete(statement.result);
  }

  verifyBlock(body, []);
}

export function verifyKernels({ functions }: KernelModule): void {
  functions.forEach(verifyFunction);
}
