// The leaves that a query needs, and how native code puts them together.
import type { Layout } from "../../contract/buffers.js";
import type { ColumnType } from "../../contract/column-type.js";
import type { BoundType } from "../bound-type.js";
import type { ParquetField } from "./fields.js";
import { storedBytes } from "./leaf-types.js";
import { type Element, PHYSICAL_TYPES } from "./schema.js";

/** See `Leaf` in the native runtime. */
export interface SelectedLeaf {
  readonly shape: "leaf";
  readonly definition: number;
  readonly physical: number;
  readonly storedBytes: number;
  readonly layout: Layout;
  readonly exponent: number;
  /** Its bytes are to be spelled out as a UUID. */
  readonly isUuid: boolean;
  readonly element: Element;
  readonly isInList: boolean;
}

export type Selected =
  | SelectedLeaf
  | { readonly shape: "list" | "struct"; readonly definition: number; readonly children: readonly Selected[] };

export function select(field: ParquetField, { layout, exponent, children }: BoundType, isInList = false): Selected {
  const { definition, leaf: element } = field;
  if (element === undefined) {
    const isList = layout === "list";
    const selected = children!.map((child) => select(field.children[child.index]!, child, isInList || isList));
    return { shape: isList ? "list" : "struct", definition, children: selected };
  }
  return {
    shape: "leaf",
    definition,
    physical: PHYSICAL_TYPES.indexOf(element.physical!),
    storedBytes: storedBytes(element),
    layout,
    exponent,
    isUuid: layout === "utf8" && element.annotation?.name === "UUID",
    element,
    isInList,
  };
}

/** In the order in which native code numbers them. */
export function leavesOf(selected: Selected): SelectedLeaf[] {
  return selected.shape === "leaf" ? [selected] : selected.children.flatMap(leavesOf);
}

export function hasDuration({ logical }: ColumnType): boolean {
  if (logical?.name === "struct") return logical.fields.some(({ type }) => hasDuration(type));
  return logical !== undefined && ("element" in logical ? hasDuration(logical.element) : logical.name === "duration");
}
