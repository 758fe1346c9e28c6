/** A network of conductances that shrinks by the star-mesh transform, which keeps every Elmore delay. */

export class Network {
  /** By vertex: its neighbours with their conductances, or undefined once it is gone. */
  readonly links: (Map<number, number> | undefined)[] = [];
  readonly nets: number[] = [];
  readonly charges: number[] = [];
  /** By vertex that is gone, the neighbour that was nearest to it. */
  private readonly heirs: number[] = [];

  add(net: number): number {
    this.links.push(new Map());
    this.charges.push(0);
    this.heirs.push(-1);
    return this.nets.push(net) - 1;
  }

  connect(a: number, b: number, siemens: number): void {
    if (a === b) return;
    const sum = (this.links[a]?.get(b) ?? 0) + siemens;
    this.links[a]?.set(b, sum);
    this.links[b]?.set(a, sum);
  }

  survivorOf(vertex: number): number {
    let survivor = vertex;
    while (this.heirs[survivor] >= 0) survivor = this.heirs[survivor];
    if (survivor !== vertex) this.heirs[vertex] = survivor;
    return survivor;
  }

  /** Removes each vertex from `first` on that has at most so many neighbours, those with fewer first. */
  shrink(first: number, mostNeighbours: number): void {
    const { links, charges } = this;
    for (let most = 2; most <= mostNeighbours; most++) {
      const queue = Array.from({ length: links.length - first }, (_, index) => links.length - 1 - index);
      for (let vertex = queue.pop(); vertex !== undefined; vertex = queue.pop()) {
        const own = links[vertex];
        if (!own || own.size === 0 || own.size > most) continue;
        const star = [...own];
        let total = 0;
        let strongest = star[0];
        for (const ray of star) {
          total += ray[1];
          if (ray[1] > strongest[1]) strongest = ray;
        }
        for (let index = 0; index < star.length; index++) {
          const [end, siemens] = star[index];
          links[end]?.delete(vertex);
          charges[end] += (charges[vertex] * siemens) / total;
          for (let other = 0; other < index; other++)
            this.connect(end, star[other][0], (siemens * star[other][1]) / total);
          if (end >= first) queue.push(end);
        }
        links[vertex] = undefined;
        this.heirs[vertex] = strongest[0];
      }
    }
  }
}
