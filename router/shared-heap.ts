/** Blocks of 32-bit words in a shared buffer that grows. Each thread has its own view, and reuses what it has freed. */

const FIRST_BYTES = 1 << 20;
const MOST_BYTES = 2 ** 32;
/** The word that counts the words handed out. No block starts at 0, which stands for none. */
const TOP = 0;

/** Sizes go 16, 24, 32, 48, ..., the word that holds the class included. */
const sizeOfClass = (sizeClass: number): number => (sizeClass & 1 ? 24 : 16) << (sizeClass >> 1);

export class SharedHeap {
  /** Is replaced when the heap grows. */
  words: Int32Array;
  private readonly freed: number[][] = [];

  constructor(readonly buffer = new SharedArrayBuffer(FIRST_BYTES, { maxByteLength: MOST_BYTES })) {
    this.words = this.view();
  }

  /** Brings into view what other threads have added. */
  refresh(): void {
    if (this.words[TOP] >= this.words.length) this.words = this.view();
  }

  allocate(length: number): number {
    let sizeClass = 0;
    while (sizeOfClass(sizeClass) <= length) sizeClass++;
    const reused = this.freed[sizeClass]?.pop();
    if (reused !== undefined) return reused;
    const size = sizeOfClass(sizeClass);
    const start = Atomics.add(this.words, TOP, size) + 1;
    if (start + size > this.words.length) this.reach(4 * (start + size));
    this.words[start] = sizeClass;
    return start + 1;
  }

  capacityOf(block: number): number {
    return sizeOfClass(this.words[block - 1]) - 1;
  }

  free(block: number): void {
    const sizeClass = this.words[block - 1];
    this.freed[sizeClass] ??= [];
    this.freed[sizeClass].push(block);
  }

  /** A block of at least that length: the same one if it will do. Its content is not kept. */
  renew(block: number, length: number): number {
    if (block !== 0 && this.capacityOf(block) >= length) return block;
    if (block !== 0) this.free(block);
    return this.allocate(length);
  }

  private reach(bytes: number): void {
    const { buffer } = this;
    const wanted = Math.min(MOST_BYTES, 2 ** Math.ceil(Math.log2(bytes)));
    try {
      if (buffer.byteLength < wanted) buffer.grow(wanted);
    } catch (error) {
      // Another thread may have grown it further meanwhile.
      if (buffer.byteLength < wanted) throw error;
    }
    if (bytes > wanted) throw new RangeError("the router's shapes take more than 4 GB");
    this.words = this.view();
  }

  /** Of fixed length, since a view that follows its buffer is slow. */
  private view(): Int32Array {
    return new Int32Array(this.buffer, 0, this.buffer.byteLength / 4);
  }
}
