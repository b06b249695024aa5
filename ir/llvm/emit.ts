import { writeFileSync } from "node:fs";
import type llvm from "llvm-bindings";
import {
  isFloat,
  type Block,
  type Instruction,
  type KernelFunction,
  type KernelModule,
  type Type,
  type Value,
} from "../kernel/nodes.js";
import { originOf, type Origin } from "../origins.js";
import { ensure } from "../verify.js";
import { loadBindings } from "./bindings.js";
import { LineTable } from "./line-table.js";
import { bytesName, helperName, typeWitnessName, writePrelude, type LlvmTarget } from "./prelude.js";
import { ToolchainError } from "./toolchain.js";

const INTEGER_BINARY = {
  add: "CreateAdd",
  sub: "CreateSub",
  mul: "CreateMul",
  div: "CreateSDiv",
  rem: "CreateSRem",
  and: "CreateAnd",
  or: "CreateOr",
  xor: "CreateXor",
  shl: "CreateShl",
  lshr: "CreateLShr",
  ashr: "CreateAShr",
  eq: "CreateICmpEQ",
  ne: "CreateICmpNE",
  lt: "CreateICmpSLT",
  le: "CreateICmpSLE",
  ult: "CreateICmpULT",
  ule: "CreateICmpULE",
} as const;

// No fast-math flag is ever set, so nothing is fused or reordered.
const FLOAT_BINARY = {
  add: "CreateFAdd",
  sub: "CreateFSub",
  mul: "CreateFMul",
  div: "CreateFDiv",
  eq: "CreateFCmpOEQ",
  ne: "CreateFCmpUNE",
  lt: "CreateFCmpOLT",
  le: "CreateFCmpOLE",
} as const;

class ModuleEmitter {
  private readonly bindings = loadBindings();
  private readonly builder: llvm.IRBuilder;
  private readonly functions = new Map<string, llvm.Function>();
  private readonly loops = new Map<number, Record<"break" | "continue", llvm.BasicBlock>>();
  private values: llvm.Value[] = [];
  private variables: llvm.Value[] = [];
  private bytesCount = 0;

  constructor(
    private readonly context: llvm.LLVMContext,
    private readonly module: llvm.Module,
    private readonly symbolOf: (name: string) => string,
    private readonly lines: LineTable | undefined,
  ) {
    this.builder = new this.bindings.IRBuilder(context);
  }

  emitFunction(kernel: KernelFunction): void {
    const { signature, parameters, variables, body } = kernel;
    const target = this.function(signature.name);
    this.lines?.enter(kernel, target);
    this.lines?.locate(this.builder, undefined);
    this.builder.SetInsertPoint(this.bindings.BasicBlock.Create(this.context, "", target));
    this.values = parameters.map((_, index) => target.getArg(index));
    this.variables = variables.map(({ type }) => this.builder.CreateAlloca(this.type(type)));
    this.emitBlock(body, target);
    this.builder.CreateUnreachable();
  }

  private function(name: string): llvm.Function {
    if (!this.functions.has(name)) this.functions.set(name, this.module.getFunction(this.symbolOf(name))!);
    return this.functions.get(name)!;
  }

  private type(type: Type): llvm.Type {
    return this.function(typeWitnessName(type)).getReturnType();
  }

  private value({ id }: Value): llvm.Value {
    return this.values[id]!;
  }

  private emitBlock(block: Block, parent: llvm.Function): void {
    const { builder } = this;
    const newBlock = (): llvm.BasicBlock => this.bindings.BasicBlock.Create(this.context, "", parent);
    const fill = (start: llvm.BasicBlock, body: Block, next: llvm.BasicBlock): void => {
      builder.SetInsertPoint(start);
      this.emitBlock(body, parent);
      builder.CreateBr(next);
    };
    for (const statement of block) {
      this.lines?.locate(builder, originOf(statement));
      if (statement.kind === "instruction") {
        const result = this.emitInstruction(statement);
        if (statement.result) this.values[statement.result.id] = result;
        continue;
      }
      const after = newBlock();
      if (statement.kind === "if") {
        const [then, otherwise] = [newBlock(), newBlock()];
        builder.CreateCondBr(this.value(statement.test), then, otherwise);
        fill(then, statement.then, after);
        fill(otherwise, statement.otherwise, after);
      } else if (statement.kind === "loop") {
        const head = newBlock();
        this.loops.set(statement.label, { break: after, continue: head });
        builder.CreateBr(head);
        fill(head, statement.body, head);
      } else if (statement.kind !== "return") {
        builder.CreateBr(this.loops.get(statement.label)![statement.kind]);
      } else if (statement.value) {
        builder.CreateRet(this.value(statement.value));
      } else {
        builder.CreateRetVoid();
      }
      builder.SetInsertPoint(after);
    }
  }

  private emitInstruction(instruction: Instruction): llvm.Value {
    const { builder } = this;
    const { action, result } = instruction;
    const args = instruction.args.map((arg) => this.value(arg));
    const helper = helperName(instruction);
    if (helper) return builder.CreateCall(this.function(helper), args);

    const [a, b, c] = args as [llvm.Value, llvm.Value, llvm.Value];
    switch (action.op) {
      case "constant":
        return this.constant(this.type(result!.type), action.value);
      case "bytes":
        return builder.CreatePtrToInt(
          this.module.getGlobalVariable(bytesName(this.bytesCount++), true)!,
          builder.getInt64Ty(),
        );
      case "function":
        return builder.CreatePtrToInt(this.function(action.name), builder.getInt64Ty());
      case "binary":
      case "compare":
        return isFloat(instruction.args[0]!.type.scalar)
          ? builder[FLOAT_BINARY[action.which as keyof typeof FLOAT_BINARY]](a, b)
          : builder[INTEGER_BINARY[action.which as keyof typeof INTEGER_BINARY]](a, b);
      case "unary":
        return builder.CreateFNeg(a);
      case "convert":
        return this.convert(a, instruction.args[0]!.type, result!.type, action.signed);
      case "bitcast":
        return builder.CreateBitCast(a, this.type(result!.type));
      case "select":
        return builder.CreateSelect(a, b, c);
      case "call":
        return builder.CreateCall(this.function(action.callee.name), args);
      case "get":
        return builder.CreateLoad(this.type(result!.type), this.variables[action.variable.slot]!);
      case "set":
        return builder.CreateStore(a, this.variables[action.variable.slot]!);
      default:
        throw new Error(`internal: ${action.op} has no helper`);
    }
  }

  private constant(type: llvm.Type, value: bigint | number): llvm.Value {
    const { ConstantFP, ConstantInt } = this.bindings;
    if (typeof value === "number") return ConstantFP.get(type, value);
    // The bindings take a double, so a larger integer is folded together from pieces.
    if (Number.isSafeInteger(Number(value))) return ConstantInt.get(type, Number(value), true);
    const upper = this.builder.CreateShl(this.constant(type, value >> 32n), this.constant(type, 32n));
    return this.builder.CreateOr(upper, this.constant(type, BigInt.asUintN(32, value)));
  }

  private convert(value: llvm.Value, from: Type, to: Type, signed: boolean): llvm.Value {
    const type = this.type(to);
    if (isFloat(from.scalar)) return this.builder.CreateFPCast(value, type);
    if (!isFloat(to.scalar)) return this.builder.CreateIntCast(value, type, signed);
    return signed ? this.builder.CreateSIToFP(value, type) : this.builder.CreateUIToFP(value, type);
  }
}

function requireBindings(): void {
  try {
    loadBindings();
  } catch (cause) {
    throw new ToolchainError('The addon of llvm-bindings is not built. Run "fuseq doctor" to see how to build it.', {
      cause,
    });
  }
}

export interface EmitOptions {
  readonly target: LlvmTarget;
  /** Put before the name of each of the module's functions. */
  readonly prefix: string;
  /** The bitcode goes to this path, and its prelude beside it. */
  readonly path: string;
  /** Asks for debug locations, and is given the origin that each of their lines stands for. */
  readonly origins?: Origin[] | undefined;
}

/** Builds and verifies an LLVM module, and writes its bitcode. */
export function emitBitcode(kernels: KernelModule, { target, prefix, path, origins }: EmitOptions): void {
  requireBindings();
  const { LLVMContext, parseIRFile, SMDiagnostic, verifyModule, WriteBitcodeToFile } = loadBindings();
  const own = new Set(kernels.functions.map(({ signature }) => signature.name));
  const symbolOf = (name: string): string => (own.has(name) ? prefix + name : name);

  const preludePath = `${path}.prelude.ll`;
  writeFileSync(preludePath, writePrelude(kernels, target, symbolOf));
  const context = new LLVMContext();
  const module = parseIRFile(preludePath, new SMDiagnostic(), context);
  const lines = origins && new LineTable(context, module, origins);
  const emitter = new ModuleEmitter(context, module, symbolOf, lines);
  for (const each of kernels.functions) emitter.emitFunction(each);
  lines?.finish();
  ensure(!verifyModule(module), "LLVM rejects the generated module");
  WriteBitcodeToFile(module, path);
}
