/**
 * The open nodes of a search, by whole-number key: a heap with four children to a parent. The least waits in front of
 * it, since a search that heads for its goal mostly takes next what it has just put in.
 */
export class Frontier {
  /** Key and node of each entry. */
  private entries = new Int32Array(4096);
  private end = 0;
  private frontKey = 0;
  private frontNode = -1;

  get isEmpty(): boolean {
    return this.end === 0 && this.frontNode < 0;
  }

  get leastKey(): number {
    return this.frontNode >= 0 ? this.frontKey : this.entries[0];
  }

  clear(): void {
    this.end = 0;
    this.frontNode = -1;
  }

  push(key: number, node: number): void {
    if (this.isEmpty || key <= this.leastKey) {
      if (this.frontNode >= 0) this.insert(this.frontKey, this.frontNode);
      this.frontKey = key;
      this.frontNode = node;
    } else this.insert(key, node);
  }

  pop(): number {
    const { entries, frontNode } = this;
    if (frontNode >= 0) {
      this.frontNode = -1;
      return frontNode;
    }
    const least = entries[1];
    this.end -= 2;
    const { end } = this;
    const key = entries[end];
    let at = 0;
    // The entry that has left the end stays there for now, and so never counts as less than itself.
    entries[end + 2] = entries[end + 4] = entries[end + 6] = key;
    for (let first = 2; first < end; first = 4 * at + 2) {
      const low = first + 2 * +(entries[first + 2] < entries[first]);
      const high = first + 4 + 2 * +(entries[first + 6] < entries[first + 4]);
      const child = low + (high - low) * +(entries[high] < entries[low]);
      if (entries[child] >= key) break;
      entries[at] = entries[child];
      entries[at + 1] = entries[child + 1];
      at = child;
    }
    entries[at] = key;
    entries[at + 1] = entries[end + 1];
    return least;
  }

  private insert(key: number, node: number): void {
    if (this.end + 10 > this.entries.length) {
      const larger = new Int32Array(2 * this.entries.length);
      larger.set(this.entries);
      this.entries = larger;
    }
    const { entries } = this;
    let at = this.end;
    this.end += 2;
    while (at > 0) {
      const parent = ((at - 2) >> 3) << 1;
      if (entries[parent] <= key) break;
      entries[at] = entries[parent];
      entries[at + 1] = entries[parent + 1];
      at = parent;
    }
    entries[at] = key;
    entries[at + 1] = node;
  }
}
