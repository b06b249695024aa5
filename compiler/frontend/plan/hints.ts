import { ts } from "ts-morph";

export type ResultKind = "boolean" | "number" | "day" | "bigint" | "string";

/** What TypeScript says of a value that is stored. Each field is missing where its types do not tell. */
export interface Hint {
  readonly kind?: ResultKind | undefined;
  readonly nullable?: boolean | undefined;
}

const { TypeFlags } = ts;
const NULLISH = TypeFlags.Null | TypeFlags.Undefined | TypeFlags.Void;

function membersOf(type: ts.Type): readonly ts.Type[] {
  if (type.flags & TypeFlags.Never) return [];
  return type.isUnion() ? type.types : [type];
}

function kindOf(type: ts.Type): ResultKind | undefined {
  if (type.isIntersection()) {
    if (type.types.some(({ flags }) => flags & TypeFlags.Instantiable)) return undefined;
    if (type.getProperties().some(({ name }) => name.startsWith("__@DAY_BRAND"))) return "day";
    return type.types.map(kindOf).find((kind) => kind);
  }
  if (type.flags & TypeFlags.BooleanLike) return "boolean";
  if (type.flags & TypeFlags.NumberLike) return "number";
  if (type.flags & TypeFlags.BigIntLike) return "bigint";
  return type.flags & TypeFlags.StringLike ? "string" : undefined;
}

function hintOf(members: readonly ts.Type[]): Hint {
  const present = members.filter(({ flags }) => !(flags & NULLISH));
  const kinds = new Set(present.map(kindOf));
  if (kinds.has(undefined)) return {};
  if (kinds.has("number")) kinds.delete("day");
  return { kind: kinds.size === 1 ? [...kinds][0] : undefined, nullable: present.length < members.length };
}

/** Asks the type checker what lambdas return. */
export class TypeHints {
  constructor(private readonly program: ts.Program) {}

  /** For a function that returns one value. */
  ofValue(fn: ts.SignatureDeclaration): Hint {
    const members = this.resultOf(fn);
    return members ? hintOf(members) : {};
  }

  /** For each property of the objects that a function returns. */
  ofColumns(fn: ts.SignatureDeclaration): Map<string, Hint> {
    const checker = this.program.getTypeChecker();
    const shapes = (this.resultOf(fn) ?? []).filter(({ flags }) => !(flags & NULLISH));
    const isGeneric = (shape: ts.Type): boolean =>
      shape.isIntersection() ? shape.types.some(isGeneric) : (shape.flags & TypeFlags.Object) === 0;
    if (shapes.some(isGeneric)) return new Map();
    const properties = shapes.map((shape) => new Map(shape.getProperties().map((symbol) => [symbol.name, symbol])));
    const names = new Set(properties.flatMap((each) => [...each.keys()]));
    const typesOf = (name: string): ts.Type[] =>
      properties.flatMap((each) => {
        const symbol = each.get(name);
        return symbol ? membersOf(checker.getTypeOfSymbol(symbol)) : [checker.getUndefinedType()];
      });
    return new Map([...names].map((name) => [name, hintOf(typesOf(name))]));
  }

  private resultOf(fn: ts.SignatureDeclaration): readonly ts.Type[] | undefined {
    const file = fn.getSourceFile();
    const isChecked = /\.[cm]?tsx?$/.test(file.fileName) && this.program.getSourceFile(file.fileName) === file;
    const signature = isChecked ? this.program.getTypeChecker().getSignatureFromDeclaration(fn) : undefined;
    return signature && membersOf(signature.getReturnType());
  }
}
