import { END, LITERALS, NO_REASON, type SatLiteral, SatSolver, UNSET } from './sat-solver.js';
import { COLUMNS } from './table-network.js';

export const [FALSE, TRUE]: SatLiteral[] = [1, 0];

export const WIDTH = 5;
/** A constraint is its allowed rows, its literals, and for each of those the next use of its variable. */
export const [ROWS, PIN] = [0, 1];
const OUTCOMES = PIN + WIDTH;
const NEXT_USE = OUTCOMES + 1;
const FIELDS = NEXT_USE + WIDTH;

/** Each pin is false, true or unset. */
const STATES = 3 ** WIDTH;
/** What a constraint says in one state: nothing that is known yet, nothing, that it is broken, or else 2 plus the forced pins. */
const [UNTRIED, BROKEN, QUIET] = [0, 1, 2];

/** By `3 * pin + truth`: the rows that agree with it. */
export const AGREEING = Int32Array.from({ length: 3 * WIDTH }, (_, at) => {
  const column = COLUMNS[Math.floor(at / 3)];
  return [~column, column, -1][at % 3];
});

/**
 * A solver whose problem grows as the search goes. Beside clauses it has constraints on five literals, given as truth
 * tables, which take no time to set up and imply all that follows from them. It decides only the variables that took part
 * in conflicts, and then asks its subclass.
 */
export abstract class TableSolver extends SatSolver {
  protected readonly constraints: Int32Array;
  protected constraintsEnd = 0;
  /** STATES for each different truth table. */
  private outcomes = new Uint8Array(64 * STATES);
  private readonly outcomesByRows = new Map<number, number>();
  /** By variable: its first constraint, times 8 plus the pin. */
  private readonly firstUse: Int32Array;
  /** By variable that a constraint implied: the pins that were set by then, plus 32 times its own. */
  private readonly cause: Uint8Array;
  /** By variable: the place in the arena for its reason as a clause. */
  private readonly explanation: Int32Array;

  /** Memory that no problem reaches is never touched, and so costs nothing. */
  constructor(
    private readonly mostVariables: number,
    mostConstraints: number,
  ) {
    super();
    this.constraints = new Int32Array(FIELDS * mostConstraints);
    this.firstUse = new Int32Array(mostVariables);
    this.cause = new Uint8Array(mostVariables);
    this.explanation = new Int32Array(mostVariables);
  }

  /** Adds what the literal, which has just become true, brings into the problem. Gives a false clause, or END. */
  protected abstract expand(literal: SatLiteral): number;

  protected begin(): void {
    this.reset(this.mostVariables);
    this.constraintsEnd = 0;
    this.assign(this.newIdleLiteral(1), NO_REASON);
  }

  protected newIdleLiteral(phase: number): SatLiteral {
    const literal = this.newLiteral(phase, true);
    this.firstUse[literal >> 1] = this.explanation[literal >> 1] = END;
    return literal;
  }

  /** Row r of `rows` has the first literal at bit 0 of r. `enforce` must follow, unless one of them is yet to be followed. */
  protected addConstraint(
    rows: number,
    a: SatLiteral,
    b: SatLiteral,
    c: SatLiteral,
    d: SatLiteral,
    e: SatLiteral,
  ): number {
    const { constraints, firstUse, constraintsEnd: at } = this;
    constraints[at + ROWS] = rows;
    constraints[at + OUTCOMES] = this.outcomesByRows.get(rows) ?? this.newOutcomes(rows);
    constraints[at + PIN] = a;
    constraints[at + PIN + 1] = b;
    constraints[at + PIN + 2] = c;
    constraints[at + PIN + 3] = d;
    constraints[at + PIN + 4] = e;
    for (let pin = 0; pin < WIDTH; pin++) {
      const variable = constraints[at + PIN + pin] >> 1;
      if (variable === 0) continue;
      constraints[at + NEXT_USE + pin] = firstUse[variable];
      firstUse[variable] = 8 * at + pin;
    }
    this.constraintsEnd += FIELDS;
    return at;
  }

  private newOutcomes(rows: number): number {
    const first = STATES * this.outcomesByRows.size;
    if (first === this.outcomes.length) this.outcomes = new Uint8Array(2 * first);
    this.outcomesByRows.set(rows, first);
    return first;
  }

  /** The rows that agree with the values so far. */
  protected openRows(at: number): number {
    const { constraints, truth } = this;
    return (
      AGREEING[truth[constraints[at + PIN]]] &
      AGREEING[3 + truth[constraints[at + PIN + 1]]] &
      AGREEING[6 + truth[constraints[at + PIN + 2]]] &
      AGREEING[9 + truth[constraints[at + PIN + 3]]] &
      AGREEING[12 + truth[constraints[at + PIN + 4]]]
    );
  }

  /** Sets what the constraint implies. Gives a false clause, or END. Most of a search is spent here. */
  protected enforce(at: number): number {
    const { constraints, truth } = this;
    const state =
      constraints[at + 6] +
      truth[constraints[at + 1]] +
      3 * truth[constraints[at + 2]] +
      9 * truth[constraints[at + 3]] +
      27 * truth[constraints[at + 4]] +
      81 * truth[constraints[at + 5]];
    return this.outcomes[state] === 2 ? END : this.imply(at, state);
  }

  private imply(at: number, state: number): number {
    const { constraints, truth, outcomes } = this;
    const rows = this.openRows(at) & constraints[at + ROWS];
    let set = 0;
    for (let pin = 0; pin < WIDTH; pin++) set |= (1 - (truth[constraints[at + PIN + pin]] >> 1)) << pin;
    if (outcomes[state] === UNTRIED) outcomes[state] = outcomeOf(rows, set);
    if (outcomes[state] === BROKEN) return this.clauseOf(at, set, WIDTH, 0);
    const forced = outcomes[state] - QUIET;
    for (let pin = 0; forced >> pin !== 0; pin++) {
      const literal = constraints[at + PIN + pin];
      // A variable on two pins may be set by now. Following it brings the search back here.
      if (((forced >> pin) & 1) === 0 || truth[literal] !== UNSET) continue;
      this.cause[literal >> 1] = set + 32 * pin;
      this.assign((rows & COLUMNS[pin]) === 0 ? literal ^ 1 : literal, NO_REASON - 1 - at);
    }
    return END;
  }

  /** Enforces the constraints from `first` on. Gives false if one is broken. */
  protected enforceFrom(first: number): boolean {
    for (let at = first; at < this.constraintsEnd; at += FIELDS) if (this.enforce(at) !== END) return false;
    return true;
  }

  protected override follow(literal: SatLiteral): number {
    const { constraints } = this;
    let conflict = this.expand(literal);
    let visits = 0;
    for (let use = this.firstUse[literal >> 1]; use !== END && conflict === END; visits++) {
      conflict = this.enforce(use >> 3);
      use = constraints[(use >> 3) + NEXT_USE + (use & 7)];
    }
    this.work += 2 * visits;
    return conflict;
  }

  protected override reasonOf(variable: number): number {
    const { reason, cause } = this;
    if (reason[variable] < NO_REASON)
      reason[variable] = this.clauseOf(
        NO_REASON - 1 - reason[variable],
        cause[variable] & 31,
        cause[variable] >> 5,
        variable,
      );
    return reason[variable];
  }

  protected override forgetWeakClauses(): void {
    super.forgetWeakClauses();
    this.explanation.fill(END, 0, this.variables);
  }

  /** The fewest of the `set` pins that rule out the other value of the `implied` one, as a clause in `owner`'s place. */
  private clauseOf(at: number, set: number, implied: number, owner: number): number {
    const { constraints, truth, level, explanation } = this;
    if (explanation[owner] === END) explanation[owner] = this.scratchClause(WIDTH);
    const { arena } = this;
    const first = explanation[owner] + LITERALS;
    let rows = constraints[at + ROWS];
    let optional = set;
    for (let pin = 0; pin < WIDTH; pin++) {
      const literal = constraints[at + PIN + pin];
      arena[first + pin] = FALSE;
      if (pin === implied) rows &= AGREEING[3 * pin + 1 - truth[literal]];
      else if ((set >> pin) & 1 && level[literal >> 1] === 0) {
        rows &= AGREEING[3 * pin + truth[literal]];
        optional ^= 1 << pin;
      }
    }
    for (let pin = 0; optional >> pin !== 0; pin++) {
      if (((optional >> pin) & 1) === 0) continue;
      let without = rows;
      for (let other = pin + 1; optional >> other !== 0; other++)
        if ((optional >> other) & 1) without &= AGREEING[3 * other + truth[constraints[at + PIN + other]]];
      if (without === 0) continue;
      const literal = constraints[at + PIN + pin];
      rows &= AGREEING[3 * pin + truth[literal]];
      arena[first + pin] = literal ^ truth[literal];
    }
    this.work += WIDTH;
    return explanation[owner];
  }
}

function outcomeOf(rows: number, set: number): number {
  let forced = 0;
  for (const [pin, column] of COLUMNS.entries())
    if ((rows & column) === 0 || (rows & ~column) === 0) forced |= 1 << pin;
  return rows === 0 ? BROKEN : QUIET + (forced & ~set);
}
