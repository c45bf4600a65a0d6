import { Gate, type Line } from '../../design/netlist/circuit.js';
import { lowestBit, onesIn } from '../../support/bits.js';
import { mix } from '../../support/random.js';
import { END, type SatLiteral, type SatVerdict, UNSET } from './sat-solver.js';
import { COLUMNS, NONE, PINS, type TableNetwork, tabulate } from './table-network.js';
import { AGREEING, FALSE, PIN, ROWS, TableSolver, TRUE } from './table-solver.js';

/** A variable's subject is a node and a role: its value without the fault, with it, or that the fault's effect passes through it. */
enum Role {
  Good,
  Faulty,
  Path,
}

const ROLE_BITS = 2;
const nodeOf = (subject: number): number => subject >> ROLE_BITS;
const roleOf = (subject: number): Role => subject & 3;
const subjectOf = (node: number, role: Role): number => (node << ROLE_BITS) + role;

const [FIRST, OUTPUT] = [COLUMNS[0], COLUMNS[PINS]];
const UNEXPANDED = -2;
/** After so many conflicts, the variables nearest to the fault are all expanded, since that implies far more. */
const WINDOW_CONFLICTS = 2;
const [FIRST_WINDOW, WINDOW_GROWTH] = [128, 8];
/** Of a longer row of buffers, some get a variable, which keeps the stack short. */
const MOST_BUFFERS = 64;

/**
 * Decides whether a fault has a test. A block enters the problem only once its output has a value, and the search ends once
 * every value is justified. Conflicts bring in ever more of the logic around the fault, so a local proof stays local.
 * The effect runs along a chain of sensitised blocks, as in Larrabee (1992).
 */
export class FaultDecider extends TableSolver {
  /** By subject: the complement of its literal's number, or 0 if it has none yet. */
  private readonly literalOf: Int32Array;
  private readonly named: Int32Array;
  private namedEnd = 0;
  /** By variable: its subject, and the constraint that justifies it. */
  private readonly subject: Int32Array;
  private readonly duty: Int32Array;
  /** By block: the last search in whose fault's cone it lay. */
  private readonly inCone: Int32Array;
  private readonly list: Int32Array;
  private readonly faultyTable: Int32Array;
  /** By decision level: how much of the trail was justified when it began. */
  private readonly justifiedAt: Int32Array;
  private justified = 0;
  /** The variables below this are all expanded, whether they have a value or not. */
  private widened = 0;
  private search = 0;
  private buffers = 0;
  private site = NONE;
  /** The sample pattern whose values are tried first. They agree with one another, so they seldom lead to conflicts. */
  private lane = 0;

  constructor(
    private readonly network: TableNetwork,
    mostConditions: number,
  ) {
    const mostVariables = 3 * network.blocks + mostConditions + 1;
    super(mostVariables, mostVariables + network.blocks);
    this.literalOf = new Int32Array(network.size << ROLE_BITS);
    this.named = new Int32Array(mostVariables);
    this.subject = new Int32Array(mostVariables);
    this.duty = new Int32Array(mostVariables);
    this.justifiedAt = new Int32Array(mostVariables);
    this.inCone = new Int32Array(network.size);
    this.list = new Int32Array(network.blocks + 1);
    this.faultyTable = new Int32Array(network.size);
  }

  /** `satisfiable` means that `test` gives a test. */
  decide(line: Line, stuck: number, conditions: Int32Array, conflicts: number, mostWork: number): SatVerdict {
    const { network, literalOf, named } = this;
    const { size, lineMap, blockOf, sample } = network;
    const own = lineMap[line];
    const site = blockOf[own < size ? own : Math.floor((own - size) / PINS)];
    for (let at = 0; at < this.namedEnd; at++) literalOf[named[at]] = 0;
    this.namedEnd = this.justified = this.widened = 0;
    this.site = site;
    this.markCone();
    tabulate(network, site, this.faultyTable, own, stuck);
    let activating = sample[own < size ? own : network.pins[own - size]] ^ -stuck;
    for (const literal of conditions) activating &= sample[lineMap[literal >> 1]] ^ ((literal & 1) - 1);
    this.lane = activating === 0 ? mix(line) & 31 : lowestBit(activating);

    this.begin();
    this.duty[0] = NONE;
    this.subject[0] = Role.Good;
    this.addShort(this.literal(site, Role.Path));
    for (const literal of conditions) this.addShort(this.literal(lineMap[literal >> 1], Role.Good) ^ (~literal & 1));
    const workLimit = this.work + mostWork;
    let spent = 0;
    for (let window = FIRST_WINDOW; spent + WINDOW_CONFLICTS < conflicts; window *= WINDOW_GROWTH) {
      const verdict = this.solve(WINDOW_CONFLICTS, workLimit - this.work);
      if (verdict !== 'limit' || this.work > workLimit) return verdict;
      spent += WINDOW_CONFLICTS;
      if (!this.widen(window)) return 'unsatisfiable';
      if (this.widened === this.variables) break;
    }
    return this.solve(conflicts - spent, workLimit - this.work);
  }

  /** Visits the inputs, by their place in a pattern, that detect the fault under any values of the others. */
  test(visit: (input: number, value: number) => void): void {
    const { gate, inputOf } = this.network;
    for (let at = 1; at < this.trailEnd; at++) {
      const subject = this.subject[this.trail[at] >> 1];
      const node = nodeOf(subject);
      if (roleOf(subject) === Role.Good && gate[node] === Gate.Input) visit(inputOf[node], ~this.trail[at] & 1);
    }
  }

  /** Gives false if that alone refutes the problem. */
  private widen(variables: number): boolean {
    this.backtrack(0);
    const first = this.constraintsEnd;
    for (; this.widened < Math.min(variables, this.variables); this.widened++) {
      const variable = this.widened;
      if (this.duty[variable] !== UNEXPANDED) continue;
      if (roleOf(this.subject[variable]) !== Role.Path) this.define(variable);
      else if (this.truth[2 * variable] !== 0 && this.extendPath(2 * variable) !== END) return false;
    }
    return this.enforceFrom(first);
  }

  private markCone(): void {
    const { inCone, list } = this;
    const { readerStart, readers } = this.network;
    const search = ++this.search;
    let count = 0;
    list[count++] = this.site;
    inCone[this.site] = search;
    for (let next = 0; next < count; next++) {
      for (let at = readerStart[list[next]], end = readerStart[list[next] + 1]; at < end; at++) {
        if (inCone[readers[at]] === search) continue;
        inCone[readers[at]] = search;
        list[count++] = readers[at];
      }
    }
    this.work += 2 * count;
  }

  private literal(node: number, role: Role): SatLiteral {
    const key = subjectOf(node, role);
    if (this.literalOf[key] === 0) {
      this.literalOf[key] = ~this.newLiteralFor(node, role);
      this.named[this.namedEnd++] = key;
    }
    return ~this.literalOf[key];
  }

  private newLiteralFor(node: number, role: Role): SatLiteral {
    const { gate, table, leaves, blockOf, sample } = this.network;
    if (role === Role.Faulty && this.inCone[node] !== this.search) return this.literal(node, Role.Good);
    const isSite = role === Role.Faulty && node === this.site;
    const isInput = role === Role.Good && gate[node] === Gate.Input;
    if (role !== Role.Path && !isInput) {
      const rows = isSite ? this.faultyTable[node] : table[node];
      if (rows === 0 || rows === -1) return rows === 0 ? FALSE : TRUE;
      // Buffers and inverters need no variable.
      if ((rows === FIRST || rows === ~FIRST) && this.buffers < MOST_BUFFERS) {
        this.buffers++;
        const same = this.literal(leaves[PINS * blockOf[node]], role);
        this.buffers--;
        return same ^ (rows & 1);
      }
    }
    const literal = this.newIdleLiteral(role === Role.Path ? 0 : (sample[node] >> this.lane) & 1);
    this.subject[literal >> 1] = subjectOf(node, role);
    this.duty[literal >> 1] = isInput ? NONE : UNEXPANDED;
    return literal;
  }

  /** A constraint on the leaves of a block, and on one more literal. */
  private constrain(rows: number, block: number, role: Role, last: SatLiteral): number {
    const at = PINS * block;
    const [a, b] = [this.leaf(at, role), this.leaf(at + 1, role)];
    return this.addConstraint(rows, a, b, this.leaf(at + 2, role), this.leaf(at + 3, role), last);
  }

  private leaf(at: number, role: Role): SatLiteral {
    const leaf = this.network.leaves[at];
    return leaf === NONE ? FALSE : this.literal(leaf, role);
  }

  protected expand(literal: SatLiteral): number {
    const variable = literal >> 1;
    if (this.duty[variable] !== UNEXPANDED) return END;
    if (roleOf(this.subject[variable]) !== Role.Path) this.define(variable);
    else if ((literal & 1) === 0) return this.extendPath(literal);
    return END;
  }

  private define(variable: number): void {
    const { table, blockOf } = this.network;
    const [node, role] = [nodeOf(this.subject[variable]), roleOf(this.subject[variable])];
    const rows = role === Role.Faulty && node === this.site ? this.faultyTable[node] : table[node];
    this.duty[variable] = this.constrain(~(rows ^ OUTPUT), blockOf[node], role, 2 * variable);
  }

  private extendPath(path: SatLiteral): number {
    const { gate, table, leaves, readerStart, readers } = this.network;
    const block = nodeOf(this.subject[path >> 1]);
    const [good, faulty] = [this.literal(block, Role.Good), this.literal(block, Role.Faulty)];
    this.duty[path >> 1] = this.addConstraint(~OUTPUT | (COLUMNS[0] ^ COLUMNS[1]), good, faulty, FALSE, FALSE, path);

    // Where the effect has only one way in, the other leaves must let it through.
    let passing = block === this.site ? table[block] ^ this.faultyTable[block] : 0;
    for (let pin = 0, ways = 0; pin < PINS && block !== this.site; pin++) {
      const leaf = leaves[PINS * block + pin];
      if (leaf === NONE || this.inCone[leaf] !== this.search) continue;
      const low = (table[block] ^ (table[block] >>> (1 << pin))) & ~COLUMNS[pin];
      passing = ways++ === 0 ? low | (low << (1 << pin)) : -1;
    }
    if (passing !== -1 && gate[block] !== Gate.Input) this.constrain(~OUTPUT | passing, block, Role.Good, path);
    for (const variable of [good >> 1, faulty >> 1]) {
      if (this.duty[variable] !== UNEXPANDED || this.truth[2 * variable] !== UNSET) continue;
      this.define(variable);
      this.enforce(this.duty[variable]);
    }
    if (gate[block] === Gate.Output) return END;
    let count = 0;
    this.list[count++] = path ^ 1;
    for (let at = readerStart[block]; at < readerStart[block + 1]; at++)
      this.list[count++] = this.literal(readers[at], Role.Path);
    if (count === 1) this.list[count++] = FALSE;
    return this.addDuringSearch(this.list, count);
  }

  protected override nextDecision(): SatLiteral {
    let decision = super.nextDecision();
    while (decision === END && this.justified < this.trailEnd) {
      decision = this.justify(this.trail[this.justified]);
      if (decision === END) this.justified++;
    }
    this.justifiedAt[this.levelStart.length] = this.justified;
    return decision;
  }

  protected override backtrack(level: number): void {
    if (level < this.levelStart.length) this.justified = this.justifiedAt[level];
    super.backtrack(level);
  }

  /** A step towards making the literal follow from the inputs, or END if it follows from what is set. */
  private justify(literal: SatLiteral): SatLiteral {
    const { constraints, truth, phase, subject } = this;
    const at = this.duty[literal >> 1];
    const isPath = roleOf(subject[literal >> 1]) === Role.Path;
    if (at < 0 || (isPath && literal & 1)) return END;
    this.work += 2;
    const [allowed, open] = [constraints[at + ROWS], this.openRows(at)];
    if ((open & ~allowed) === 0) return isPath ? this.wayOn(nodeOf(subject[literal >> 1])) : END;
    let preferred = open;
    for (let pin = 0; pin < PINS; pin++) {
      const leaf = constraints[at + PIN + pin];
      if (truth[leaf] === UNSET) preferred &= AGREEING[3 * pin + (phase[leaf >> 1] ^ (leaf & 1))];
    }
    const keepsPhases = (preferred & allowed) !== 0;
    let [best, least] = [END, Number.POSITIVE_INFINITY];
    for (let choice = 0; choice < 2 * PINS; choice++) {
      const [pin, value] = [choice >> 1, choice & 1];
      const leaf = constraints[at + PIN + pin] ^ value ^ 1;
      const rows = open & AGREEING[3 * pin + value];
      const isPreferred = (rows & preferred) !== 0;
      if (truth[leaf] !== UNSET || (rows & allowed) === 0 || (keepsPhases && !isPreferred)) continue;
      const control = this.network.control[2 * nodeOf(subject[leaf >> 1]) + (~leaf & 1)];
      // The more rows that break the constraint a choice leaves, the more choices must follow it.
      const cost = onesIn(rows & ~allowed) * 2 ** 28 + control;
      if (cost < least) [best, least] = [leaf, cost];
    }
    return best;
  }

  /** The open reader that is nearest to an output, or END if the path already goes on. */
  private wayOn(block: number): SatLiteral {
    const { readerStart, readers, observe } = this.network;
    let [best, least] = [END, Number.POSITIVE_INFINITY];
    this.work += readerStart[block + 1] - readerStart[block];
    for (let at = readerStart[block]; at < readerStart[block + 1]; at++) {
      const path = ~this.literalOf[subjectOf(readers[at], Role.Path)];
      if (this.truth[path] === 1) return END;
      if (this.truth[path] === UNSET && observe[readers[at]] < least) [best, least] = [path, observe[readers[at]]];
    }
    return best;
  }
}
