import type { Builder } from "../../ir/kernel/builder.js";
import type { Value } from "../../ir/kernel/nodes.js";
import { allocateShared, barrier, blockStride, laneIndex, sharedMemory, WARP_LANES } from "../primitives/index.js";
import type { ByFold, Site, States } from "./states.js";

/** The first groups to appear have a state for each lane, so that the lanes of a warp never meet at one. */
const FEW_GROUPS = 8;
const BYTES_FOR_FEW = 20 << 10;
/** Two blocks then fit the smallest multiprocessor. */
const BYTES_FOR_ALL = 28 << 10;
const MOST_OTHERS = 512;

const floorToPower = (count: number): number => 2 ** Math.floor(Math.log2(count));

/**
 * The states that a block keeps in shared memory until its last row. Each of the few first groups has a place, and the
 * others share places by their index: the first that comes to one owns it.
 */
export class BlockStates {
  /** An odd number of words, so that the lanes' states start in different banks. */
  private readonly stride: number;
  private readonly copies: number;
  private readonly others: number;
  private readonly records: Value;
  /** For each place, the index of its group plus 1. */
  private readonly owners: Value;

  static suits({ folds, layout }: States): boolean {
    return folds.length > 0 && FEW_GROUPS * (layout.bytes + 8) <= BYTES_FOR_FEW;
  }

  /** A barrier must follow. */
  constructor(
    private readonly k: Builder,
    private readonly states: States,
  ) {
    this.stride = states.layout.bytes | 8;
    this.copies = Math.min(floorToPower(BYTES_FOR_FEW / FEW_GROUPS / this.stride), WARP_LANES);
    const forFew = FEW_GROUPS * this.copies;
    this.others = Math.min(floorToPower((BYTES_FOR_ALL - forFew * this.stride) / (this.stride + 4)), MOST_OTHERS);
    this.records = allocateShared(k, "groupStates", (forFew + this.others) * this.stride);
    this.owners = allocateShared(k, "groupOwners", 4 * (FEW_GROUPS + this.others));
    blockStride(k, forFew + this.others, (at) => states.write(this.siteAt(at), states.initial));
    blockStride(k, FEW_GROUPS + this.others, (place) =>
      sharedMemory.store(k, this.owners, place, k.constant("i32", 0)),
    );
  }

  /** `elsewhere` is for a group whose place is another's. */
  addRow(group: Value, inputs: ByFold, index: Value, elsewhere: () => void): void {
    const { k } = this;
    const isFew = k.compare("ult", group, FEW_GROUPS);
    const place = k.select(isFew, group, k.add(k.and(group, this.others - 1), FEW_GROUPS));
    const [address, own] = [k.add(this.owners, k.shl(place, 2)), k.convert(k.add(group, 1), "i32")];
    const owner = k.variable(sharedMemory.loadVolatile(k, "i32", address));
    k.when(k.compare("eq", k.get(owner), 0), () => {
      const found = sharedMemory.compareAndSwap(k, address, k.get(owner), own);
      k.set(owner, k.select(k.compare("eq", found, 0), own, found));
    });
    const copy = k.select(isFew, k.and(laneIndex(k), this.copies - 1), 0);
    const here = (): void => this.states.addRow(this.siteAt(k.add(this.firstOf(place), copy)), inputs, index);
    k.when(k.compare("eq", k.get(owner), own), here, elsewhere);
  }

  /** Merges each group's states into its record. All threads of the block must come here. */
  flush(siteOf: (group: Value) => Site): void {
    const { k, states } = this;
    barrier(k);
    blockStride(k, FEW_GROUPS + this.others, (place, { continueIf }) => {
      const owner = k.convertUnsigned(sharedMemory.load(k, "i32", this.owners, place), "i64");
      continueIf(k.compare("eq", owner, 0));
      const first = this.firstOf(place);
      const total = states.variable(states.read(this.siteAt(first)));
      k.range(k.add(first, 1), this.firstOf(k.add(place, 1)), 1, (at) =>
        total.set(states.merge(total.get(), states.read(this.siteAt(at)))),
      );
      states.addState(siteOf(k.sub(owner, 1)), total.get());
    });
  }

  private firstOf(place: Value): Value {
    const { k } = this;
    return k.add(place, k.mul(k.min(place, FEW_GROUPS), this.copies - 1));
  }

  private siteAt(at: Value): Site {
    return this.states.sharedSite(this.k.add(this.records, this.k.mul(at, this.stride)));
  }
}
