import type { Mention, ScalarModule } from './scalar-module.js';

/** An AND of `inputs`: per input, `1` takes it as it is, `0` inverts it and `-` leaves it out. */
export interface Product {
  readonly inputs: string;
  readonly line: number;
}

/** Turns covers over one list of inputs into AND and OR gates. Equal products share a gate. */
export class SumsOfProducts {
  private readonly productNets = new Map<string, string>();

  constructor(
    private readonly module: ScalarModule,
    private readonly inputs: readonly string[],
  ) {}

  /** Drives `output` with the OR of the products, or with its complement. */
  drive(output: Mention, products: readonly Product[], inverted: boolean): void {
    const distinct = [...new Map(products.map((product) => [product.inputs, product])).values()];
    if (distinct.length === 0 || distinct.some(({ inputs }) => !/[01]/.test(inputs))) {
      this.module.tie(output, distinct.length > 0 !== inverted);
      return;
    }
    const literals = distinct.map(({ inputs }) => this.literalsOf(inputs));
    if (distinct.length === 1 && !this.productNets.has(distinct[0].inputs)) {
      this.combine('and', output, literals[0], inverted);
      if (!inverted && literals[0].length > 1) this.productNets.set(distinct[0].inputs, output.net);
      return;
    }
    const terms = literals.map((factors, index) =>
      factors.length === 1 ? factors[0] : { net: this.productNet(distinct[index], output.net, index), negated: false },
    );
    this.combine('or', output, terms, inverted);
  }

  private literalsOf(product: string): Literal[] {
    return this.inputs.flatMap((net, index) =>
      product[index] === '-' ? [] : { net, negated: product[index] === '0' },
    );
  }

  private productNet({ inputs, line }: Product, owner: string, index: number): string {
    let net = this.productNets.get(inputs);
    if (net === undefined) {
      const [type, operands] = this.gateFor('and', this.literalsOf(inputs), false, line);
      net = this.module.innerGate(type, `${owner}_p${index + 1}`, line, operands);
      this.productNets.set(inputs, net);
    }
    return net;
  }

  private combine(op: 'and' | 'or', output: Mention, literals: readonly Literal[], inverted: boolean): void {
    const [type, operands] = this.gateFor(op, literals, inverted, output.line);
    this.module.gate(type, output, operands);
  }

  /** De Morgan's law saves the inverters, so that a cover which spells one gate becomes that gate. */
  private gateFor(op: 'and' | 'or', literals: readonly Literal[], inverted: boolean, line: number): [string, string[]] {
    const isDual = literals.every(({ negated }) => negated);
    const operands = literals.map(({ net, negated }) => (negated && !isDual ? this.module.complement(net, line) : net));
    const inverts = inverted !== isDual;
    if (operands.length === 1) return [inverts ? 'not' : 'buf', operands];
    return [`${inverts ? 'n' : ''}${(op === 'and') !== isDual ? 'and' : 'or'}`, operands];
  }
}

interface Literal {
  readonly net: string;
  readonly negated: boolean;
}
