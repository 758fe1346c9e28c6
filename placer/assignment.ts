/**
 * Least-cost assignment of each item to a slot of its own, by shortest augmenting paths (Jonker and Volgenant 1987).
 * At worst O(items^2 slots), and near O(items slots) when few items want the same slot. Needs items <= slots.
 */
export function assign(items: number, slots: number, cost: (item: number, slot: number) => number): Int32Array {
  const slotOf = new Int32Array(items).fill(-1);
  const itemIn = new Int32Array(slots).fill(-1);
  const price = new Float64Array(slots);
  const distance = new Float64Array(slots);
  const cameFrom = new Int32Array(slots);
  const settled = new Uint8Array(slots);
  for (let start = 0; start < items; start++) {
    distance.fill(Infinity);
    settled.fill(0);
    let item = start;
    let offset = 0;
    let nearest = -1;
    while (item >= 0) {
      let least = Infinity;
      for (let slot = 0; slot < slots; slot++) {
        if (settled[slot]) continue;
        const through = offset + cost(item, slot) + price[slot];
        if (through < distance[slot]) {
          distance[slot] = through;
          cameFrom[slot] = item;
        }
        if (distance[slot] < least || (distance[slot] === least && itemIn[slot] < 0)) {
          least = distance[slot];
          nearest = slot;
        }
      }
      settled[nearest] = 1;
      item = itemIn[nearest];
      if (item >= 0) offset = least - cost(item, nearest) - price[nearest];
    }
    for (let slot = 0; slot < slots; slot++) if (settled[slot]) price[slot] += distance[nearest] - distance[slot];
    for (let slot = nearest; slot >= 0; ) {
      const mover = cameFrom[slot];
      const vacated = slotOf[mover];
      itemIn[slot] = mover;
      slotOf[mover] = slot;
      slot = vacated;
    }
  }
  return slotOf;
}
