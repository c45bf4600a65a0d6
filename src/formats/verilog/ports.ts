import { type Bit, bitsOf, type Signal, signalOf } from '../../design/netlist/design.js';
import { type Diagnostics, inputError, type Location } from '../../support/diagnostics.js';
import { readBits } from './bits.js';
import type { ModuleBuilder } from './builder.js';
import { NeedsSynthesis, type Token, TokenStream } from './tokens.js';

/** By port name: the tokens of `.name(expression)`, which can be read only after the declarations. */
export type Header = ReadonlyMap<string, readonly Token[] | undefined>;

/** The ports in the header's order. A port expression becomes a signal of its own, assigned to or from its parts. */
export function resolvePorts(header: Header, builder: ModuleBuilder, at: Location, diagnostics: Diagnostics): Signal[] {
  const file = at.file ?? '';
  const declared = [...builder.ports];
  const byBit = [...declared].sort((one, other) => one.firstBit - other.firstBit);
  const wrappers = new Map<Signal, Signal>();

  const wrap = (name: string, expression: readonly Token[]): Signal => {
    const refusal = (why: string): Error =>
      inputError('UNSUPPORTED_VERILOG', at, `port expression "${name}" ${why}`, 'Declare a plain port and use assign.');
    if (expression.length === 0) throw refusal('is empty');
    if (builder.signals.has(name)) throw refusal('has the name of a net');
    const tokens = new TokenStream(expression.values(), file);
    let bits: Bit[];
    try {
      bits = readBits(tokens, builder);
      if (!tokens.atEnd) throw tokens.unexpected('")"');
    } catch (error) {
      throw error instanceof NeedsSynthesis ? refusal('is not made of nets and constant selects') : error;
    }
    const parts = [...new Set(bits.map((bit) => signalOf(byBit, bit)))];
    const portBits = new Set(parts.flatMap((part) => (part ? bitsOf(part) : [])));
    const direction = parts[0]?.direction;
    if (
      bits.some((bit) => !portBits.has(bit)) ||
      direction === 'inout' ||
      parts.some((p) => p.direction !== direction)
    ) {
      throw refusal('is not made of inputs alone or of outputs alone');
    }
    if (parts.some((part) => header.has(part.name))) throw refusal('includes another port');
    const { line } = expression[0];
    const range = bits.length > 1 ? { left: bits.length - 1, right: 0 } : undefined;
    const port = builder.declare({ name, range, direction, line });
    const [target, source] = direction === 'input' ? [bits, bitsOf(port)] : [bitsOf(port), bits];
    builder.assigns.push({ target, source, line });
    for (const part of parts) wrappers.set(part, wrappers.get(part) ?? port);
    return port;
  };

  const plain = (name: string): Signal => {
    const signal = builder.signals.get(name);
    if (signal?.direction) return signal;
    throw inputError('UNDECLARED_NAME', at, `port "${name}" has no direction`, 'Declare it as input or output.');
  };

  const ports = [...header].flatMap(
    ([name, expression]) => diagnostics.attempt(() => (expression ? wrap(name, expression) : plain(name))) ?? [],
  );
  const mentioned = new Set([...header].flatMap(([name, expression]) => expression?.map(({ text }) => text) ?? name));
  for (const signal of declared) {
    if (!mentioned.has(signal.name)) {
      const cause = `port "${signal.name}" is not in the module's header`;
      diagnostics.error('UNDECLARED_NAME', { file, line: signal.line }, cause, 'Add it there.');
    }
    if (wrappers.has(signal)) signal.direction = undefined;
  }
  builder.ports = [...new Set([...declared.map((signal) => wrappers.get(signal) ?? signal), ...ports])];
  return ports;
}
