import { ActivityHeap } from './activity-heap.js';

/** Twice a variable, plus 1 if negated. */
export type SatLiteral = number;

export type SatVerdict = 'satisfiable' | 'unsatisfiable' | 'limit';

export const UNSET = 2;
export const NO_REASON = -1;
/** A clause in the arena is its size, its glue, the next clause watching each of its first two literals, then those. */
const [SIZE, GLUE, NEXT] = [0, 1, 2];
export const LITERALS = 4;
/** The glue of the problem's own clauses, and of those that are not watched and last only until a clean-up. */
const [GIVEN, SCRATCH] = [0, 2 ** 30];
export const END = -1;
const WORK = { variable: 10, assignment: 2 };

/**
 * A conflict-driven clause-learning solver for many small problems in a row: `reset` keeps the memory, and watch
 * lists are threaded through the clauses, so a problem costs no allocation.
 */
export class SatSolver {
  /** Over all problems so far, in steps about as long as a gate's evaluation. */
  work = 0;
  protected variables = 0;
  private capacity = 0;
  protected arena = new Int32Array(1 << 16);
  private arenaEnd = 0;
  /** By literal. */
  protected truth = new Uint8Array(0);
  private watchHead = new Int32Array(0);
  /** By variable. */
  protected level = new Int32Array(0);
  protected reason = new Int32Array(0);
  protected phase = new Uint8Array(0);
  private seen = new Uint8Array(0);
  protected trail = new Int32Array(0);
  protected trailEnd = 0;
  /** Room for the clause that is being learnt, and for the variables seen on the way. */
  private learnt = new Int32Array(0);
  private marked = new Int32Array(0);
  private markedEnd = 0;
  private propagated = 0;
  protected levelStart: number[] = [];
  private readonly short = new Int32Array(3);
  private contradicted = false;
  private readonly order = new ActivityHeap();

  reset(mostVariables: number): void {
    if (mostVariables > this.capacity) {
      this.capacity = mostVariables;
      this.truth = new Uint8Array(2 * mostVariables);
      this.watchHead = new Int32Array(2 * mostVariables);
      this.level = new Int32Array(mostVariables);
      this.reason = new Int32Array(mostVariables);
      this.phase = new Uint8Array(mostVariables);
      this.seen = new Uint8Array(mostVariables);
      this.trail = new Int32Array(mostVariables);
      this.learnt = new Int32Array(mostVariables);
      this.marked = new Int32Array(mostVariables);
    }
    this.order.reset(mostVariables);
    this.variables = this.arenaEnd = this.trailEnd = this.propagated = 0;
    this.levelStart = [];
    this.contradicted = false;
  }

  /** A new variable's positive literal. `phase` is the value tried first. An idle one is left open unless it is in a conflict. */
  newLiteral(phase = 0, isIdle = false): SatLiteral {
    const variable = this.variables++;
    this.work += WORK.variable;
    this.truth[2 * variable] = this.truth[2 * variable + 1] = UNSET;
    this.watchHead[2 * variable] = this.watchHead[2 * variable + 1] = END;
    this.phase[variable] = phase;
    if (isIdle) this.order.addIdle(variable);
    else this.order.add(variable);
    return 2 * variable;
  }

  /** A clause of up to three literals, without a list to allocate. */
  addShort(first: SatLiteral, second = first, third = second): void {
    const { short } = this;
    short[0] = first;
    short[1] = second;
    short[2] = third;
    this.addClause(short, third === second ? 2 : 3);
  }

  /** Call before `solve`. Only the first `count` literals are taken. */
  addClause(literals: ArrayLike<SatLiteral>, count = literals.length): void {
    const clause = this.reserve(count);
    const { arena, truth, seen } = this;
    let size = 0;
    let isTrue = false;
    for (let at = 0; at < count && !isTrue; at++) {
      const literal = literals[at];
      const sign = 1 + (literal & 1);
      isTrue = truth[literal] === 1 || seen[literal >> 1] === 3 - sign;
      if (isTrue || truth[literal] === 0 || seen[literal >> 1] === sign) continue;
      seen[literal >> 1] = sign;
      arena[clause + LITERALS + size++] = literal;
    }
    for (let at = 0; at < size; at++) seen[arena[clause + LITERALS + at] >> 1] = 0;
    if (isTrue) return;
    if (size === 0) this.contradicted = true;
    else if (size === 1) this.assign(arena[clause + LITERALS], NO_REASON);
    else this.commit(clause, size, GIVEN);
  }

  isTrue(literal: SatLiteral): boolean {
    return this.truth[literal] === 1;
  }

  solve(conflictLimit: number, mostWork = Number.POSITIVE_INFINITY): SatVerdict {
    const workLimit = this.work + mostWork;
    if (this.contradicted) return 'unsatisfiable';
    let [conflicts, restarts, nextRestart, nextCleanUp, cleanUps] = [0, 0, 64, 3000, 0];
    for (;;) {
      const conflict = this.propagate();
      if (conflict !== END) {
        if (this.levelStart.length === 0) return 'unsatisfiable';
        this.learn(conflict);
        if (++conflicts > conflictLimit || this.work > workLimit) return 'limit';
      } else if (conflicts >= nextRestart) {
        nextRestart = conflicts + 64 * luby(++restarts);
        this.backtrack(0);
        if (conflicts >= nextCleanUp) {
          nextCleanUp = conflicts + 3000 + 300 * ++cleanUps;
          this.forgetWeakClauses();
        }
      } else {
        const decision = this.nextDecision();
        if (decision === END) return 'satisfiable';
        this.levelStart.push(this.trailEnd);
        this.assign(decision, NO_REASON);
      }
    }
  }

  /** END if all is decided. */
  protected nextDecision(): SatLiteral {
    let variable = this.order.pop();
    while (variable >= 0 && this.truth[2 * variable] !== UNSET) variable = this.order.pop();
    return variable < 0 ? END : 2 * variable + 1 - this.phase[variable];
  }

  /** A clause of two or more different variables, added at level 0 or just as one of them has become false. Gives it if it is false, or else END. */
  protected addDuringSearch(literals: Int32Array, size: number): number {
    const clause = this.reserve(size);
    const { arena, truth, level } = this;
    const first = clause + LITERALS;
    for (let at = 0; at < size; at++) arena[first + at] = literals[at];
    // The literals to watch are those that are not false, or else those that will be open again soonest.
    for (let side = first; side < first + 2; side++) {
      for (let at = side + 1; at < first + size && truth[arena[side]] === 0; at++) {
        const literal = arena[at];
        if (truth[literal] === 0 && level[literal >> 1] <= level[arena[side] >> 1]) continue;
        arena[at] = arena[side];
        arena[side] = literal;
      }
    }
    this.commit(clause, size, GIVEN);
    if (truth[arena[first]] === 0) return clause;
    if (truth[arena[first]] === UNSET && truth[arena[first + 1]] === 0) this.assign(arena[first], clause);
    return END;
  }

  /** Room for a clause that only serves as a reason. */
  protected scratchClause(size: number): number {
    const clause = this.reserve(size);
    this.arena[clause + SIZE] = size;
    this.arena[clause + GLUE] = SCRATCH;
    this.arenaEnd += LITERALS + size;
    return clause;
  }

  private reserve(size: number): number {
    if (this.arenaEnd + LITERALS + size > this.arena.length) {
      const larger = new Int32Array(2 * (this.arena.length + size));
      larger.set(this.arena);
      this.arena = larger;
    }
    return this.arenaEnd;
  }

  private commit(clause: number, size: number, glue: number): void {
    const { arena, watchHead } = this;
    arena[clause + SIZE] = size;
    arena[clause + GLUE] = glue;
    for (let side = 0; side < 2; side++) {
      arena[clause + NEXT + side] = watchHead[arena[clause + LITERALS + side]];
      watchHead[arena[clause + LITERALS + side]] = clause;
    }
    this.arenaEnd = clause + LITERALS + size;
  }

  protected assign(literal: SatLiteral, reason: number): void {
    this.truth[literal] = 1;
    this.truth[literal ^ 1] = 0;
    this.level[literal >> 1] = this.levelStart.length;
    this.reason[literal >> 1] = reason;
    this.trail[this.trailEnd++] = literal;
  }

  /** Gives a clause that has become false, or END. */
  private propagate(): number {
    const { truth, watchHead } = this;
    while (this.propagated < this.trailEnd) {
      const { arena } = this;
      const falsified = this.trail[this.propagated++] ^ 1;
      let link = END;
      let visits = 0;
      for (let clause = watchHead[falsified]; clause !== END; visits++) {
        const first = clause + LITERALS;
        const side = arena[first] === falsified ? 0 : 1;
        const other = arena[first + 1 - side];
        const next = arena[clause + NEXT + side];
        if (truth[other] !== 1) {
          const end = first + arena[clause + SIZE];
          let spare = first + 2;
          while (spare < end && truth[arena[spare]] === 0) spare++;
          if (spare < end) {
            const watched = arena[spare];
            arena[first + side] = watched;
            arena[spare] = falsified;
            arena[clause + NEXT + side] = watchHead[watched];
            watchHead[watched] = clause;
            if (link === END) watchHead[falsified] = next;
            else arena[link] = next;
            clause = next;
            continue;
          }
          if (truth[other] === 0) return clause;
          this.assign(other, clause);
        }
        link = clause + NEXT + side;
        clause = next;
      }
      this.work += WORK.assignment + visits;
      const conflict = this.follow(falsified ^ 1);
      if (conflict !== END) return conflict;
    }
    return END;
  }

  /** What else a literal that has become true implies. Gives a false clause, or END. */
  protected follow(_literal: SatLiteral): number {
    return END;
  }

  /** The clause that implied the variable. It may move the arena. */
  protected reasonOf(variable: number): number {
    return this.reason[variable];
  }

  /** Learns the clause of the first unique implication point, and jumps back to where it asserts. */
  private learn(conflict: number): void {
    const { seen, level, trail, marked, learnt } = this;
    const current = this.levelStart.length;
    let [open, position, pivot, size] = [0, this.trailEnd, -1, 0];
    for (let clause = conflict; ; clause = this.reasonOf(pivot >> 1)) {
      const { arena } = this;
      this.work += arena[clause + SIZE];
      for (let at = clause + LITERALS, end = at + arena[clause + SIZE]; at < end; at++) {
        const variable = arena[at] >> 1;
        if (seen[variable] || level[variable] === 0 || arena[at] === pivot) continue;
        seen[variable] = 1;
        this.order.bump(variable);
        if (level[variable] === current) open++;
        else {
          marked[size] = variable;
          learnt[size++] = arena[at];
        }
      }
      do pivot = trail[--position];
      while (!seen[pivot >> 1]);
      seen[pivot >> 1] = 0;
      if (--open === 0) break;
    }
    this.order.decay();

    this.markedEnd = size;
    let kept = 0;
    for (let index = 0; index < size; index++) {
      const literal = learnt[index];
      if (this.isImplied(literal >> 1, 0)) continue;
      // The latest levels come first.
      let at = kept++;
      for (; at > 0 && level[learnt[at - 1] >> 1] < level[literal >> 1]; at--) learnt[at] = learnt[at - 1];
      learnt[at] = literal;
    }
    for (let at = 0; at < this.markedEnd; at++) seen[marked[at]] = 0;
    this.backtrack(kept > 0 ? level[learnt[0] >> 1] : 0);
    if (kept === 0) {
      this.assign(pivot ^ 1, NO_REASON);
      return;
    }
    const clause = this.reserve(kept + 1);
    let glue = 2;
    this.arena[clause + LITERALS] = pivot ^ 1;
    for (let at = 0; at < kept; at++) {
      this.arena[clause + LITERALS + 1 + at] = learnt[at];
      if (at > 0 && level[learnt[at] >> 1] !== level[learnt[at - 1] >> 1]) glue++;
    }
    this.commit(clause, kept + 1, glue);
    this.assign(pivot ^ 1, clause);
  }

  /** Whether the rest of the learnt clause forces this variable. `seen` remembers 1 for yes and 2 for no. */
  private isImplied(variable: number, depth: number): boolean {
    if (this.reason[variable] === NO_REASON || depth > 30) return false;
    const clause = this.reasonOf(variable);
    const { arena, seen } = this;
    this.work += WORK.assignment;
    for (let at = clause + LITERALS, end = at + arena[clause + SIZE]; at < end; at++) {
      const cause = arena[at] >> 1;
      if (cause === variable || this.level[cause] === 0) continue;
      if (!seen[cause]) {
        seen[cause] = this.isImplied(cause, depth + 1) ? 1 : 2;
        this.marked[this.markedEnd++] = cause;
      }
      if (seen[cause] === 2) return false;
    }
    return true;
  }

  protected backtrack(level: number): void {
    if (this.levelStart.length <= level) return;
    while (this.trailEnd > this.levelStart[level]) {
      const literal = this.trail[--this.trailEnd];
      this.truth[literal] = this.truth[literal ^ 1] = UNSET;
      this.phase[literal >> 1] = 1 - (literal & 1);
      this.order.insert(literal >> 1);
    }
    this.propagated = this.trailEnd;
    this.levelStart.length = level;
  }

  /** Drops the half of the learnt clauses that span most decision levels. Runs at level 0, where no reason is read. */
  protected forgetWeakClauses(): void {
    const { arena, arenaEnd } = this;
    const glues: number[] = [];
    for (let clause = 0; clause < arenaEnd; clause += LITERALS + arena[clause])
      if (arena[clause + GLUE] !== GIVEN && arena[clause + GLUE] !== SCRATCH) glues.push(arena[clause + GLUE]);
    const cut = Math.max(3, glues.sort((a, b) => a - b)[glues.length >> 1] ?? 0);
    this.watchHead.fill(END, 0, 2 * this.variables);
    this.arenaEnd = 0;
    for (let clause = 0; clause < arenaEnd; ) {
      const [size, glue] = [arena[clause + SIZE], arena[clause + GLUE]];
      if (glue < cut) {
        arena.copyWithin(this.arenaEnd, clause, clause + LITERALS + size);
        this.commit(this.arenaEnd, size, glue);
      }
      clause += LITERALS + size;
    }
  }
}

/** 1, 1, 2, 1, 1, 2, 4, ... from index 1. */
function luby(index: number): number {
  let rest = index;
  while ((rest & (rest + 1)) !== 0) rest -= (1 << (31 - Math.clz32(rest))) - 1;
  return (rest + 1) >> 1;
}
