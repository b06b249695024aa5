/** Ever looser ways in which a name in a file may be a declared one. */
const FOLDS: readonly ((name: string) => string)[] = [
  (name) => name,
  (name) =>
    name
      .normalize()
      .replace(/\p{Cf}/gu, "")
      .trim(),
  (name) => name.toLowerCase(),
  (name) => name.replace(/^#|[\s_-]/g, ""),
];

export const MISSING = -1;
export const REPEATED = -2;

/** For each declared name, its place among those of a file. The closest spelling wins. */
export function matchNames(declared: readonly string[], names: readonly string[]): number[] {
  const places = declared.map(() => MISSING);
  for (const fold of FOLDS) {
    declared = declared.map(fold);
    names = names.map(fold);
    const taken = new Set(places);
    const free = new Map<string, number>();
    names.forEach((name, place) => taken.has(place) || free.set(name, free.has(name) ? REPEATED : place));
    declared.forEach((name, index) => {
      if (places[index] !== MISSING) return;
      places[index] = free.get(name) ?? MISSING;
      free.delete(name);
    });
    if (!places.includes(MISSING)) break;
  }
  return places;
}
