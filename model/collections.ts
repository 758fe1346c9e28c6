export function append<K, V>(map: Map<K, V[]>, key: K, value: V): void {
  const list = map.get(key);
  if (list) list.push(value);
  else map.set(key, [value]);
}

export function groupBy<K, V>(items: Iterable<V>, keyOf: (item: V, index: number) => K): Map<K, V[]> {
  const groups = new Map<K, V[]>();
  let index = 0;
  for (const item of items) append(groups, keyOf(item, index++), item);
  return groups;
}

/** The numbers below `count`, grouped by keys below `keys`. For millions of them, where lists in a map would be slow. */
export function bucketsOf(count: number, keys: number, keyOf: (index: number) => number): (key: number) => Int32Array {
  const starts = new Int32Array(keys + 1);
  for (let index = 0; index < count; index++) starts[keyOf(index)]++;
  for (let key = 1; key <= keys; key++) starts[key] += starts[key - 1];
  const members = new Int32Array(count);
  for (let index = count - 1; index >= 0; index--) members[--starts[keyOf(index)]] = index;
  return (key: number): Int32Array => members.subarray(starts[key], starts[key + 1]);
}

export function range(count: number): number[] {
  const numbers = new Array<number>(Math.max(0, Math.floor(count)));
  for (let index = 0; index < numbers.length; index++) numbers[index] = index;
  return numbers;
}

/** Union-find. The smallest member stands for its set, so results do not depend on the order of joins. */
export class DisjointSets {
  private readonly parent: number[];

  constructor(count = 0) {
    this.parent = range(count);
  }

  add(): number {
    return this.parent.push(this.parent.length) - 1;
  }

  find(member: number): number {
    const parent = this.parent;
    let at = member;
    while (parent[at] !== at) {
      parent[at] = parent[parent[at]];
      at = parent[at];
    }
    return at;
  }

  join(a: number, b: number): void {
    const rootA = this.find(a);
    const rootB = this.find(b);
    if (rootA < rootB) this.parent[rootB] = rootA;
    else this.parent[rootA] = rootB;
  }
}
