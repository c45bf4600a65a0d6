import type { Line } from '../netlist/circuit.js';

/** A fault before collapsing. A slow-to-rise line acts as stuck at 0 in the second time frame. */
export interface Member {
  readonly line: Line;
  readonly stuck: number;
  /** For a gate-exhaustive fault: `2 * line + value` for each input of its block. */
  readonly inputs?: readonly number[];
  /** The same for the block's other pins. The inputs decide them, unless a control point stands in between. */
  readonly implied?: readonly number[];
}

/** A list of members that holds no object for a plain one, since a large design has millions. */
export class MemberList {
  constructor(
    /** By member: `2 * line + stuck`. */
    readonly codes: Int32Array,
    /** The first members in full, if they are gate-exhaustive. */
    private readonly blocks: readonly Member[] = [],
  ) {}

  static of(members: Members): MemberList {
    if (members instanceof MemberList) return members;
    const codes = Int32Array.from(members, ({ line, stuck }) => 2 * line + stuck);
    return new MemberList(codes, members.some(({ inputs }) => inputs) ? members : []);
  }

  /** Both faults of each line. */
  static onLines(lines: ArrayLike<Line>): MemberList {
    const codes = new Int32Array(2 * lines.length);
    for (let at = 0; at < codes.length; at++) codes[at] = 2 * lines[at >> 1] + (at & 1);
    return new MemberList(codes);
  }

  get length(): number {
    return this.codes.length;
  }

  at(member: number): Member {
    return member < this.blocks.length
      ? this.blocks[member]
      : { line: this.codes[member] >> 1, stuck: this.codes[member] & 1 };
  }

  lineAt(member: number): Line {
    return this.codes[member] >> 1;
  }

  /** With plain members added, each given as `2 * line + stuck`. */
  concat(more: ArrayLike<number>): MemberList {
    const codes = new Int32Array(this.length + more.length);
    codes.set(this.codes);
    codes.set(more, this.length);
    return new MemberList(codes, this.blocks);
  }

  toArray(): Member[] {
    return Array.from(this.codes, (_, member) => this.at(member));
  }
}

export type Members = MemberList | readonly Member[];
