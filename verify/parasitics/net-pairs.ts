/** Sums the coupling of each two nets, and places it where its largest share is. A hash table in flat arrays, since there are millions. */
import { mix } from "../../model/numbers.js";

/** A slot has the two nets, each plus one, and the two rectangles of the largest share; and the sum and that share. */
const WORDS = 6;

export class NetPairs {
  private words = new Int32Array(WORDS * 1024);
  private floats = new Float32Array(this.words.buffer);
  private count = 0;

  add(first: number, second: number, a: number, b: number, value: number): void {
    if (3 * WORDS * this.count > 2 * this.words.length) this.enlarge();
    const { words, floats } = this;
    const low = Math.min(first, second) + 1;
    const high = Math.max(first, second) + 1;
    const at = this.slotOf(low, high);
    if (words[at] === 0) this.count++;
    words[at] = low;
    words[at + 1] = high;
    floats[at + 4] += value;
    if (value < floats[at + 5]) return;
    words[at + 2] = a;
    words[at + 3] = b;
    floats[at + 5] = value;
  }

  forEach(visit: (a: number, b: number, sum: number) => void): void {
    const { words, floats } = this;
    for (let at = 0; at < words.length; at += WORDS)
      if (words[at] !== 0) visit(words[at + 2], words[at + 3], floats[at + 4]);
  }

  private slotOf(low: number, high: number): number {
    const { words } = this;
    let at = WORDS * (mix(low, high) & (words.length / WORDS - 1));
    while (words[at] !== 0 && (words[at] !== low || words[at + 1] !== high)) at = (at + WORDS) % words.length;
    return at;
  }

  private enlarge(): void {
    const old = this.words;
    this.words = new Int32Array(2 * old.length);
    this.floats = new Float32Array(this.words.buffer);
    for (let from = 0; from < old.length; from += WORDS) {
      if (old[from] === 0) continue;
      const to = this.slotOf(old[from], old[from + 1]);
      for (let word = 0; word < WORDS; word++) this.words[to + word] = old[from + word];
    }
  }
}
