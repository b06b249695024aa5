import { ts } from "ts-morph";
import type { Brand } from "../lambda/brands.js";

export type ResultKind = "boolean" | "number" | "day" | "bigint" | "string" | "binary" | "list" | "struct";

/** What TypeScript says of a value that is stored. Each field is missing where its types do not tell. */
export interface Hint {
  readonly kind?: ResultKind | undefined;
  readonly nullable?: boolean | undefined;
  readonly brand?: Brand | undefined;
  /** These are asked for as needed, since a type can refer to itself. */
  readonly element?: () => Hint;
  readonly fields?: () => Map<string, Hint>;
}

const { TypeFlags } = ts;
const NULLISH = TypeFlags.Null | TypeFlags.Undefined | TypeFlags.Void;

function membersOf(type: ts.Type): readonly ts.Type[] {
  if (type.flags & TypeFlags.Never) return [];
  return type.isUnion() ? type.types : [type];
}

const isPresent = ({ flags }: ts.Type): boolean => !(flags & NULLISH);

const BRANDS = { INSTANT: "timestamp", TIME: "time", DURATION: "duration", DECIMAL: "decimal" } as const;

/** The value that all have, if they have the same. */
function agreed<Value>(values: readonly Value[]): Value | undefined {
  return values.every((value) => value === values[0]) ? values[0] : undefined;
}

/** Asks the type checker what lambdas return. */
export class TypeHints {
  private readonly brands = new WeakMap<ts.Node, Brand | undefined>();

  constructor(private readonly program: ts.Program) {}

  private get checker(): ts.TypeChecker {
    return this.program.getTypeChecker();
  }

  /** For a function that returns one value. */
  ofValue(fn: ts.SignatureDeclaration): Hint {
    const members = this.resultOf(fn);
    return members ? this.hintOf(members) : {};
  }

  /** For each parameter of a function, or the elements of a rest parameter. `missing` is what it takes for no value. */
  ofParameters(fn: ts.SignatureDeclaration): { hint: Hint; missing: "null" | "undefined" | undefined }[] {
    return fn.parameters.map((parameter) => {
      if (!this.isChecked(fn)) return { hint: {}, missing: "null" };
      const type = this.checker.getTypeAtLocation(parameter);
      const members = membersOf((parameter.dotDotDotToken && type.getNumberIndexType()) || type);
      const has = (flags: ts.TypeFlags): boolean => members.some((member) => member.flags & flags);
      const takesNull = has(TypeFlags.Null | TypeFlags.Any | TypeFlags.Unknown);
      return { hint: this.hintOf(members), missing: takesNull ? "null" : has(NULLISH) ? "undefined" : undefined };
    });
  }

  /** For each property of the objects that a function returns. */
  ofColumns(fn: ts.SignatureDeclaration): Map<string, Hint> {
    return this.ofProperties((this.resultOf(fn) ?? []).filter(isPresent));
  }

  /** For each property of a written type. */
  ofRow(node: ts.TypeNode): Map<string, Hint> {
    return this.ofProperties(this.isChecked(node) ? membersOf(this.checker.getTypeFromTypeNode(node)) : []);
  }

  brandOf(node: ts.Node): Brand | undefined {
    if (!this.brands.has(node)) {
      const members = this.isChecked(node) ? membersOf(this.checker.getTypeAtLocation(node)) : [];
      this.brands.set(node, this.commonBrand(members.filter(isPresent)));
    }
    return this.brands.get(node);
  }

  private ofProperties(shapes: readonly ts.Type[]): Map<string, Hint> {
    const { checker } = this;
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
    return new Map([...names].map((name) => [name, this.hintOf(typesOf(name))]));
  }

  private kindOf(type: ts.Type): ResultKind | undefined {
    if (type.isIntersection()) {
      if (type.types.some(({ flags }) => flags & TypeFlags.Instantiable)) return undefined;
      if (type.getProperties().some(({ name }) => name.startsWith("__@DAY_BRAND"))) return "day";
      const kinds = type.types.map((each) => this.kindOf(each));
      return kinds.find((kind) => kind && kind !== "struct") ?? kinds.find((kind) => kind);
    }
    if (type.flags & TypeFlags.BooleanLike) return "boolean";
    if (type.flags & TypeFlags.NumberLike) return "number";
    if (type.flags & TypeFlags.BigIntLike) return "bigint";
    if (type.flags & TypeFlags.StringLike) return "string";
    if (!(type.flags & TypeFlags.Object)) return undefined;
    if (["Uint8Array", "Buffer"].includes(type.getSymbol()?.name ?? "")) return "binary";
    if (this.checker.isArrayLikeType(type)) return "list";
    return type.getProperties().length > 0 ? "struct" : undefined;
  }

  private brandOfType(type: ts.Type): Brand | undefined {
    for (const symbol of type.isIntersection() ? type.getProperties() : []) {
      const name = BRANDS[/^__@([A-Z]+)_BRAND/.exec(symbol.name)?.[1] as keyof typeof BRANDS] as
        Brand["name"] | undefined;
      if (!name) continue;
      const marker = this.checker.getTypeOfSymbol(symbol);
      const settings = this.checker.isTupleType(marker)
        ? this.checker.getTypeArguments(marker as ts.TypeReference)
        : [];
      const [first, second] = settings.map((each) =>
        each.isLiteral() ? each.value : isPresent(each) ? undefined : null,
      );
      if (name === "decimal")
        return { name, precision: first as number | undefined, scale: second as number | undefined };
      return { name, unit: first as Brand["unit"], zone: second as Brand["zone"] };
    }
    return undefined;
  }

  private commonBrand(members: readonly ts.Type[]): Brand | undefined {
    const brands = members.map((member) => this.brandOfType(member));
    const of = <Key extends keyof Brand>(key: Key): Brand[Key] | undefined => agreed(brands.map((each) => each?.[key]));
    const name = of("name");
    return name && { name, unit: of("unit"), zone: of("zone"), precision: of("precision"), scale: of("scale") };
  }

  private hintOf(members: readonly ts.Type[]): Hint {
    const present = members.filter(isPresent);
    const kinds = new Set(present.map((type) => this.kindOf(type)));
    if (kinds.has(undefined)) return {};
    if (kinds.has("number")) kinds.delete("day");
    const elementsOf = (list: ts.Type): readonly ts.Type[] =>
      membersOf(list.getNumberIndexType() ?? this.checker.getAnyType());
    return {
      kind: agreed([...kinds]),
      nullable: present.length < members.length,
      brand: this.commonBrand(present),
      element: () => this.hintOf(present.flatMap(elementsOf)),
      fields: () => this.ofProperties(present),
    };
  }

  private isChecked(node: ts.Node): boolean {
    const file = node.getSourceFile();
    return /\.[cm]?tsx?$/.test(file.fileName) && this.program.getSourceFile(file.fileName) === file;
  }

  private resultOf(fn: ts.SignatureDeclaration): readonly ts.Type[] | undefined {
    const signature = this.isChecked(fn) ? this.checker.getSignatureFromDeclaration(fn) : undefined;
    return signature && membersOf(signature.getReturnType());
  }
}
