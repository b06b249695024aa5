// Finds the lists, maps and structs in a schema's groups, by the format's rules for old writers too.
import type { StoredField } from "../stored-type.js";
import { leafType } from "./leaf-types.js";
import type { Element } from "./schema.js";

export interface ParquetField extends StoredField {
  /** The definition level from which it is not null. */
  readonly definition: number;
  /** Those of its type. */
  readonly children: readonly ParquetField[];
  readonly leaf?: Element;
}

type Place = Pick<ParquetField, "name" | "nullable" | "definition">;

const SHOWN_CHARACTERS = 200;

function parent(place: Place, name: string, encoding: "list" | "struct", children: ParquetField[]): ParquetField {
  return { ...place, type: { name, encoding, children }, children };
}

function listOf(place: Place, element: ParquetField): ParquetField {
  return parent(place, `LIST<${element.type.name.slice(0, SHOWN_CHARACTERS)}>`, "list", [element]);
}

function structOf(place: Place, members: readonly Element[]): ParquetField {
  const children = members.map((member) => fieldOf(member, place.definition));
  return parent(place, "a group", "struct", children);
}

function elementPlace({ definition }: Place): Place {
  return { name: "element", nullable: false, definition: definition + 1 };
}

/** Whether a list's repeated field is its element, where today's writers wrap the element in it. */
function isElement({ name, children }: Element, list: Element): boolean {
  if (children.length !== 1 || children[0]!.repetition === "repeated") return true;
  return name === "array" || name === `${list.name}_tuple`;
}

/** What an element holds, whatever its repetition. */
function valueOf(element: Element, place: Place): ParquetField {
  const { physical, annotation, children } = element;
  if (physical !== undefined) return { ...place, type: leafType(element), children: [], leaf: element };
  const repeated = children.length === 1 && children[0]!.repetition === "repeated" ? children[0] : undefined;
  const inner = elementPlace(place);
  if (repeated && annotation?.name === "LIST") {
    const isBare = isElement(repeated, element);
    return listOf(place, isBare ? valueOf(repeated, inner) : fieldOf(repeated.children[0]!, inner.definition));
  }
  if (repeated && annotation?.name === "MAP" && [1, 2].includes(repeated.children.length)) {
    const members = repeated.children.map((member, index) => ({ ...member, name: index === 0 ? "key" : "value" }));
    return parent(place, "MAP", "list", [structOf(inner, members)]);
  }
  return structOf(place, children);
}

/** `outer` is the definition level of what holds the element. */
export function fieldOf(element: Element, outer: number = 0): ParquetField {
  const nullable = element.repetition === "optional";
  const place = { name: element.name, nullable, definition: outer + Number(nullable) };
  return element.repetition === "repeated"
    ? listOf(place, valueOf(element, elementPlace(place)))
    : valueOf(element, place);
}
