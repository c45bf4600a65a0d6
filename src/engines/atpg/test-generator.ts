import { conditionsOf, type FaultSet } from '../../design/faults/fault-set.js';
import { type Circuit, driverOf, nodeOfLine } from '../../design/netlist/circuit.js';
import { scoap } from '../analysis/scoap.js';
import { FaultScope } from './fault-scope.js';
import { type Cube, GOOD, Implication, ZEROS } from './implication.js';
import { Podem } from './podem.js';
import { SatSearch } from './sat-search.js';

/** Limits count steps, never time, so that results repeat. */
export interface Effort {
  readonly backtracks: number;
  /** For SAT, which takes over where the structural search gives up; 0 leaves it out. */
  readonly conflicts: number;
}

/** `none` is a proof that no test agrees with the fixed inputs; with none fixed, the fault is redundant. */
export type SearchResult = Cube | 'none' | 'limit';

/** Finds test cubes that detect their fault under any fill, within a set of fixed inputs. */
export class TestGenerator {
  private readonly state: Implication;
  private readonly podem: Podem;
  private readonly sat: SatSearch;
  /** What the fixed inputs imply, with no fault in place. */
  private readonly given: Uint8Array;
  /** The same with no input fixed. */
  private readonly free: Uint8Array;
  private scope?: FaultScope;

  constructor(
    private readonly circuit: Circuit,
    private readonly faults: FaultSet,
  ) {
    const costs = scoap(circuit);
    this.state = new Implication(circuit, costs);
    this.podem = new Podem(circuit, costs, this.state);
    this.sat = new SatSearch(circuit);
    this.given = this.state.values.slice();
    this.free = this.given.slice();
  }

  /** Fixes more inputs. Later cubes agree with them, and hold only further bits. */
  fix(cube: Cube): void {
    if (cube.length === 0) return;
    this.state.assign(cube);
    this.given.set(this.state.values);
  }

  releaseAll(): void {
    this.resume(this.free);
  }

  /** The fixed inputs with all that they imply, for `resume`. */
  snapshot(): Uint8Array {
    return this.given.slice();
  }

  resume(snapshot: Uint8Array): void {
    this.state.restore(snapshot);
    this.given.set(snapshot);
  }

  private release(mark: number): void {
    this.state.undo(mark);
    this.given.set(this.state.values);
  }

  search(fault: number, effort: Effort): SearchResult {
    const { backtracks, conflicts } = effort;
    const { state, podem, given } = this;
    const [line, stuck] = [this.faults.line[fault], this.faults.stuck[fault]];
    if (given[driverOf(this.circuit, line)] & GOOD & (ZEROS << stuck)) return 'none';
    const conditions = conditionsOf(this.faults, fault);
    for (const literal of conditions) if (given[literal >> 1] & GOOD & (ZEROS << (1 - (literal & 1)))) return 'none';
    const structural = state.withFault(line, stuck, () => {
      const outcome = podem.search(line, stuck, conditions, backtracks);
      return outcome === 'found' ? state.justify(podem.output, conditions, given) : outcome;
    });
    if (structural !== 'limit' || conflicts === 0) return structural;
    const model = this.sat.search(line, stuck, conditions, given, conflicts);
    return typeof model === 'string' ? model : this.relax(fault, model);
  }

  /** The same result, without following an input into logic that the fault has nothing to do with. */
  searchLocally(fault: number, effort: Effort): SearchResult {
    const { circuit, faults, state } = this;
    this.scope ??= new FaultScope(circuit);
    this.scope.moveTo(nodeOfLine(circuit, faults.line[fault]), conditionsOf(faults, fault));
    state.scope = this.scope.marks;
    const result = this.search(fault, effort);
    state.scope = undefined;
    return result;
  }

  /** Up to `count` cubes for one fault, no two alike: each further search has a care bit of an earlier one flipped. */
  alternatives(fault: number, count: number, effort: Effort): Cube[] {
    const cubes = new Map<string, Cube>();
    const detours: Cube[] = [[]];
    for (const detour of detours) {
      const { mark } = this.state;
      this.fix(detour);
      const result = this.search(fault, effort);
      this.release(mark);
      if (typeof result === 'string') continue;
      const cube = this.relax(fault, [...detour, ...result]).toSorted((a, b) => a - b);
      if (cubes.set(cube.join(), cube).size >= count) break;
      // These split what the cube leaves uncovered, so the search ends.
      for (const [index, literal] of result.entries())
        detours.push([...detour, ...result.slice(0, index), literal ^ 1]);
    }
    return [...cubes.values()];
  }

  /** The bits of a pattern that keep all these faults detected. Releases the fixed inputs. */
  relaxAll(faults: readonly number[], pattern: Cube): Cube {
    this.releaseAll();
    this.state.assign(pattern);
    const cube = faults.flatMap((fault) => {
      const bits = this.relax(fault, []);
      for (const literal of bits) this.given[literal >> 1] = ZEROS << (literal & 1);
      return bits;
    });
    this.releaseAll();
    return cube;
  }

  /** The part of `test` that the fault needs, beyond the fixed inputs. */
  private relax(fault: number, test: Cube): Cube {
    const { state } = this;
    const { mark } = state;
    return state.withFault(this.faults.line[fault], this.faults.stuck[fault], () => {
      state.assign(test);
      const output = state.firstEffect(mark);
      if (output === undefined) throw new Error(`a test for fault ${fault} does not detect it`);
      return state.justify(output, conditionsOf(this.faults, fault), this.given);
    });
  }
}
