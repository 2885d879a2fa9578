// Numbers nodes as they come up, so that a run needs no coordinates. A node's number is its site.

import { grown } from "../page.js";

/** Each site has this many numbers in `around`: the 13 sites of its view, and whether those are filled in. */
export const STRIDE = 16;
const IS_LINKED = 13;

export class Sites {
  count = 0;
  capacity = 64;
  coordinates = new Int32Array(3 * this.capacity);
  around = new Int32Array(STRIDE * this.capacity);
  /** A hash table of sites, where -1 is a free slot. A `Map` would need a string for each node. */
  slots = new Int32Array(2 * this.capacity).fill(-1);

  /** `offsets` are those of the 13 cells of a view. */
  constructor(offsets) {
    this.offsets = offsets;
  }

  node(site) {
    const { coordinates } = this;
    return [coordinates[3 * site], coordinates[3 * site + 1], coordinates[3 * site + 2]];
  }

  slotOf(x, y, z) {
    const { slots, coordinates } = this;
    const hash = Math.imul(x, 0x9e3779b1) + Math.imul(y, 0x85ebca77) + Math.imul(z, 0xc2b2ae3d);
    for (let slot = hash ^ (hash >>> 15); ; slot++) {
      slot &= slots.length - 1;
      const at = 3 * slots[slot];
      if (at < 0 || (coordinates[at] === x && coordinates[at + 1] === y && coordinates[at + 2] === z))
        return slot;
    }
  }

  /** The site of a node, or -1 if it has none yet. */
  find(x, y, z) {
    return this.slots[this.slotOf(x, y, z)];
  }

  /** The site of a node, which is numbered if it is new. */
  see(x, y, z) {
    if (this.count === this.capacity) this.grow();
    const slot = this.slotOf(x, y, z);
    if (this.slots[slot] < 0) {
      this.coordinates.set([x, y, z], 3 * this.count);
      this.slots[slot] = this.count++;
    }
    return this.slots[slot];
  }

  /** Makes sure that `around` has the view of a site, and gives the position at which that begins. */
  link(site) {
    const first = STRIDE * site;
    if (this.around[first + IS_LINKED] === 0) {
      const [x, y, z] = this.node(site);
      const sites = this.offsets.map((offset) => this.see(x + offset[0], y + offset[1], z + offset[2]));
      this.around.set(sites, first);
      this.around[first + IS_LINKED] = 1;
    }
    return first;
  }

  /** The twelve sites next to one, in the order of the directions. */
  neighbours(site) {
    const first = this.link(site);
    return this.around.subarray(first + 1, first + 13);
  }

  grow() {
    this.capacity *= 2;
    this.coordinates = grown(this.coordinates, 3 * this.capacity);
    this.around = grown(this.around, STRIDE * this.capacity);
    this.slots = new Int32Array(2 * this.capacity).fill(-1);
    for (let site = 0; site < this.count; site++) this.slots[this.slotOf(...this.node(site))] = site;
  }
}
