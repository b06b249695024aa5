import type { Action, Block, KernelFunction, KernelModule, Statement, Type, Value } from "./nodes.js";

export function printType({ scalar, lanes }: Type): string {
  return lanes === 1 ? scalar : `${scalar}x${lanes}`;
}

const printValue = ({ id }: Value): string => `%${id}`;

function printAction(action: Action): string {
  switch (action.op) {
    case "constant":
      return Object.is(action.value, -0) ? "-0" : String(action.value);
    case "bytes":
      return `bytes ${Buffer.from(action.bytes).toString("hex")}`;
    case "function":
      return `function ${action.name}`;
    case "binary":
    case "unary":
    case "compare":
      return action.which;
    case "reduce":
      return `reduce ${action.which}`;
    case "convert":
      return action.signed ? "convert" : "convert unsigned";
    case "call":
      return `call ${action.callee.name}`;
    case "get":
    case "set":
      return `${action.op} @${action.variable.slot}`;
    case "load":
    case "store":
      return action.aligned
        ? `${action.op} ${action.aligned.volatile ? "volatile " : ""}${action.aligned.space}`
        : action.op;
    case "gpu":
      return Object.values(action.gpu).join(" ");
    default:
      return action.op;
  }
}

/** Gives what to put at the start of a statement's line. */
type Prefix = (statement: Statement) => string;

function printStatement(statement: Statement, margin: string, prefix: Prefix): string {
  switch (statement.kind) {
    case "instruction": {
      const { action, args, result } = statement;
      const target = result ? `${printValue(result)}: ${printType(result.type)} = ` : "";
      return `${target}${[printAction(action), ...args.map(printValue)].join(" ")}`;
    }
    case "if": {
      const otherwise =
        statement.otherwise.length > 0 ? ` else ${printBlock(statement.otherwise, margin, prefix)}` : "";
      return `if ${printValue(statement.test)} ${printBlock(statement.then, margin, prefix)}${otherwise}`;
    }
    case "loop":
      return `loop ${statement.label} ${printBlock(statement.body, margin, prefix)}`;
    case "return":
      return statement.value ? `return ${printValue(statement.value)}` : "return";
    default:
      return `${statement.kind} ${statement.label}`;
  }
}

function printBlock(block: Block, margin: string, prefix: Prefix): string {
  const inner = `${margin}  `;
  return `{\n${block.map((statement) => `${prefix(statement)}${inner}${printStatement(statement, inner, prefix)}\n`).join("")}${margin}}`;
}

export function printFunction(
  { signature, exported, parameters, body }: KernelFunction,
  prefix: Prefix = () => "",
): string {
  const list = parameters.map((each) => `${printValue(each)}: ${printType(each.type)}`).join(", ");
  const result = signature.result ? `: ${signature.result}` : "";
  const kind = signature.threads
    ? `kernel[${signature.threads}${signature.blocks ? ` x ${signature.blocks}` : ""}]`
    : "function";
  return `${exported ? "export " : ""}${kind} ${signature.name}(${list})${result} ${printBlock(body, "", prefix)}`;
}

/** The text holds all that the machine code depends on, so it also serves as a cache key. */
export function printKernels({ functions }: KernelModule): string {
  return functions.map((each) => printFunction(each)).join("\n\n");
}
