// Cuts files into partitions where their folders and bounds prove that keys do not cross.
import type { SplitBounds } from "../contract/task.js";
import { runsOf, sum, type Listed, type Scan, type Unit } from "./pieces.js";
import type { Settings } from "./settings.js";

/** Staying in place is worth partitions of this many times the usual size. */
const MOST_OVERSIZE = 4;
/** It is also worth reading a join's side this many times over. */
const MOST_REREADS = 2;

export const weightOf = (units: readonly Unit[]): number => sum(units.flat().map(({ bytes }) => bytes));

/** `extra` are the bytes that the tasks will read besides. */
export function cutUnits(units: readonly Unit[], settings: Settings, extra: number = 0): Unit[][] {
  const bytes = weightOf(units);
  return runsOf(units, bytes / settings.tasksFor(bytes + extra), (unit) => weightOf([unit]));
}

/** Undefined if any value could be there. */
function boundsOf(splits: Unit, name: string): SplitBounds | undefined {
  let range: SplitBounds["range"];
  let mayHaveNull = false;
  for (const { bounds, rows } of splits) {
    if (rows === 0) continue;
    const own = bounds && Object.hasOwn(bounds, name) ? bounds[name] : undefined;
    if (!own) return undefined;
    mayHaveNull ||= own.mayHaveNull;
    if (!own.range) continue;
    const [least, greatest] = range ?? own.range;
    range = [least < own.range[0] ? least : own.range[0], greatest > own.range[1] ? greatest : own.range[1]];
  }
  return { range, mayHaveNull };
}

/** Sets of the places of units, such that no value of the column is in two sets. */
function apart(units: readonly Unit[], places: readonly number[], name: string): (readonly number[])[] {
  const all = places.map((place) => ({ place, bounds: boundsOf(units[place]!, name) }));
  if (all.some(({ bounds }) => !bounds)) return [places];
  const least = ({ bounds }: (typeof all)[number]): string => bounds!.range?.[0] ?? "";
  all.sort((a, b) => (least(a) < least(b) ? -1 : Number(least(a) > least(b))));
  const sets: { places: number[]; greatest: string | undefined; hasNull: boolean }[] = [];
  for (const { place, bounds } of all.filter(({ bounds }) => bounds!.range)) {
    const [from, to] = bounds!.range!;
    if (!(sets.length > 0 && from <= sets.at(-1)!.greatest!)) sets.push({ places: [], greatest: to, hasNull: false });
    const set = sets.at(-1)!;
    set.places.push(place);
    set.hasNull ||= bounds!.mayHaveNull;
    if (to > set.greatest!) set.greatest = to;
  }
  const valueless = all.flatMap(({ place, bounds }) => (bounds!.range ? [] : place));
  const withNulls = [...valueless, ...sets.flatMap((set) => (set.hasNull ? set.places : []))];
  return [withNulls, ...sets.filter((set) => !set.hasNull).map((set) => set.places)].filter((set) => set.length > 0);
}

/** Joins neighbours, so that rows keep their order and no key is in two units. */
function unitsByKey(units: readonly Unit[], names: readonly string[]): Unit[] {
  let sets: (readonly number[])[] = [units.map((_, place) => place)];
  for (const name of names) sets = sets.flatMap((set) => apart(units, set, name));
  const reach: number[] = [];
  for (const set of sets) {
    const last = set.reduce((a, b) => Math.max(a, b), 0);
    for (const place of set) reach[place] = last;
  }
  const joined: Unit[][] = [];
  let end = -1;
  units.forEach((unit, place) => {
    if (place > end) joined.push([]);
    joined.at(-1)!.push(unit);
    end = Math.max(end, reach[place]!);
  });
  return joined.map((each) => each.flat());
}

/** Whether tasks that read these many bytes keep the workers about as busy as `usual` tasks would. */
function isBalanced(weights: readonly number[], usual: number, settings: Settings): boolean {
  const most = MOST_OVERSIZE * Math.max(sum(weights) / usual, sum(weights) / settings.threads / MOST_OVERSIZE);
  return weights.length > 1 && weights.every((weight) => weight <= most);
}

/** The same rows, in partitions that share no value of these columns together, if they can be had without an exchange. */
export function clusteredOn(spread: Listed, columns: readonly number[], settings: Settings): Listed | undefined {
  const { layout, scan } = spread;
  const asItIs = layout?.keys.every((key) => key.some((column) => columns.includes(column))) ? spread : undefined;
  if (!scan) return asItIs;
  const known = columns.filter((column) => scan.names[column] !== undefined);
  // Fewer keys tell more to the steps that follow.
  for (const keys of [...known.map((column) => [column]), ...(known.length > 1 ? [known] : [])]) {
    const names = keys.map((column) => scan.names[column]!);
    const units = unitsByKey(scan.units, names);
    const groups = cutUnits(units, settings);
    if (!isBalanced(groups.map(weightOf), spread.pieces.length, settings)) continue;
    const isByFolders = units.flat().every(({ partition }) => names.every((name) => partition && name in partition));
    const cause = isByFolders ? "the folders of the files" : "the bounds of the row groups";
    return {
      ...spread,
      pieces: groups.map((group, index) => scan.pieceOf(group, index)),
      layout: { keys: keys.map((column) => [column]), isHashed: false, cause },
      scan: { ...scan, units },
    };
  }
  return asItIs;
}

function mayMeet(a: SplitBounds | undefined, b: SplitBounds | undefined): boolean {
  if (!a || !b || (a.mayHaveNull && b.mayHaveNull)) return true;
  return !!a.range && !!b.range && a.range[0] <= b.range[1] && b.range[0] <= a.range[1];
}

export interface Pairing {
  /** The leading side, cut anew. */
  readonly groups: readonly (readonly Unit[])[];
  /** The units of the other side that may have the keys of these. */
  partnersOf(units: readonly Unit[]): Unit[];
}

/** Pairs each partition of a join's side with the part of the other that can match it, if those parts are small. */
export function paired(
  leader: Scan,
  follower: Scan,
  keys: readonly (readonly [leader: number, follower: number])[],
  settings: Settings,
): Pairing | undefined {
  const names = keys.flatMap(([own, other]) => {
    const pair = [leader.names[own], follower.names[other]];
    return pair.includes(undefined) ? [] : [pair as [string, string]];
  });
  if (names.length === 0 || !follower.isPure) return undefined;
  const offered = follower.units.map((unit) => names.map(([, name]) => boundsOf(unit, name)));
  const partnersOf = (units: readonly Unit[]): Unit[] => {
    const wanted = names.map(([name]) => boundsOf(units.flat(), name));
    return follower.units.filter((_, place) => wanted.every((bounds, key) => mayMeet(bounds, offered[place]![key])));
  };
  const bytes = weightOf(follower.units);
  const groups = cutUnits(leader.units, settings, bytes);
  const weights: number[] = [];
  let read = 0;
  for (const group of groups) {
    const partners = weightOf(partnersOf(group));
    // Two tasks that each read all of it would be a broadcast that filters it twice.
    if ((read += partners) >= MOST_REREADS * bytes) return undefined;
    weights.push(weightOf(group) + partners);
  }
  const usual = settings.tasksFor(weightOf(leader.units) + bytes);
  return isBalanced(weights, usual, settings) ? { groups, partnersOf } : undefined;
}
