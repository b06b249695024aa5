// apache-arrow's types, known by their shape.
import { MAX_TYPE_DEPTH } from "../contract/column-type.js";
import { ARROW_TYPE_NAMES, type ArrowTypeDescription, storedArrowType } from "./arrow-types.js";
import { storedDictionaryType, type StoredType } from "./stored-type.js";

export interface ArrowType extends ArrowTypeDescription {
  readonly indices?: ArrowType;
  readonly dictionary?: ArrowType;
  readonly children?: readonly ArrowField[] | null;
}

export interface ArrowField {
  readonly name: string;
  readonly type: ArrowType;
  readonly nullable?: boolean;
}

export function storedType(type: ArrowType, depth: number = 0): StoredType {
  if (depth > MAX_TYPE_DEPTH) return { name: "a type that nests too deeply" };
  if (type.indices && type.dictionary)
    return storedDictionaryType(storedType(type.indices), storedType(type.dictionary, depth));
  const children = type.children?.map(({ name, type, nullable = true }) => ({
    name,
    type: storedType(type, depth + 1),
    nullable,
  }));
  return storedArrowType(type, children);
}

/** Whether data of one type reads the same as the other. Below what a declaration can reach, all types do. */
export function sameType(a: ArrowType | undefined, b: ArrowType | undefined, depth: number = 0): boolean {
  if (a === b || depth > MAX_TYPE_DEPTH) return true;
  if (a === undefined || b === undefined || a.typeId !== b.typeId) return false;
  const [ours, theirs] = [a.children ?? [], b.children ?? []];
  return (
    a.bitWidth === b.bitWidth &&
    a.isSigned === b.isSigned &&
    a.precision === b.precision &&
    a.scale === b.scale &&
    a.unit === b.unit &&
    a.byteWidth === b.byteWidth &&
    a.listSize === b.listSize &&
    sameType(a.indices, b.indices) &&
    sameType(a.dictionary, b.dictionary, depth) &&
    ours.length === theirs.length &&
    ours.every(
      ({ name, type }, i) =>
        (ARROW_TYPE_NAMES[a.typeId] !== "Struct" || name === theirs[i]!.name) &&
        sameType(type, theirs[i]!.type, depth + 1),
    )
  );
}
