const [OUTSIDE, IDLE] = [-1, -2];

/** Variables by how often they took part in recent conflicts, most active first. */
export class ActivityHeap {
  private activity = new Float64Array(0);
  private heap = new Int32Array(0);
  private position = new Int32Array(0);
  private size = 0;
  private variables = 0;
  private increment = 1;

  reset(mostVariables: number): void {
    if (mostVariables > this.heap.length) {
      this.activity = new Float64Array(mostVariables);
      this.heap = new Int32Array(mostVariables);
      this.position = new Int32Array(mostVariables);
    }
    this.size = this.variables = 0;
    this.increment = 1;
  }

  /** Until there are conflicts, earlier variables come first. */
  add(variable: number): void {
    this.activity[variable] = 1e-9 / (variable + 1);
    this.variables = variable + 1;
    this.siftUp(variable, this.size++);
  }

  /** A variable that stays out until its first conflict. */
  addIdle(variable: number): void {
    this.activity[variable] = 0;
    this.variables = variable + 1;
    this.position[variable] = IDLE;
  }

  insert(variable: number): void {
    if (this.position[variable] === OUTSIDE) this.siftUp(variable, this.size++);
  }

  bump(variable: number): void {
    this.activity[variable] += this.increment;
    if (this.position[variable] >= 0) this.siftUp(variable, this.position[variable]);
    else this.position[variable] = OUTSIDE;
  }

  decay(): void {
    this.increment /= 0.93;
    if (this.increment < 1e100) return;
    for (let variable = 0; variable < this.variables; variable++) this.activity[variable] *= 1e-100;
    this.increment *= 1e-100;
  }

  /** The most active variable, or -1. */
  pop(): number {
    if (this.size === 0) return -1;
    const { heap, activity, position } = this;
    const best = heap[0];
    const moved = heap[--this.size];
    let at = 0;
    for (let child = 1; child < this.size; child = 2 * at + 1) {
      if (child + 1 < this.size && activity[heap[child + 1]] > activity[heap[child]]) child++;
      if (activity[heap[child]] <= activity[moved]) break;
      heap[at] = heap[child];
      position[heap[at]] = at;
      at = child;
    }
    heap[at] = moved;
    position[moved] = at;
    position[best] = OUTSIDE;
    return best;
  }

  private siftUp(variable: number, from: number): void {
    const { heap, activity, position } = this;
    let at = from;
    while (at > 0 && activity[heap[(at - 1) >> 1]] < activity[variable]) {
      heap[at] = heap[(at - 1) >> 1];
      position[heap[at]] = at;
      at = (at - 1) >> 1;
    }
    heap[at] = variable;
    position[variable] = at;
  }
}
