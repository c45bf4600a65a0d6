import { primitiveType } from '../../../design/netlist/builtin-cells.js';
import type { CellType } from '../../../design/netlist/cell-type.js';
import { BIT_Z, type Bit } from '../../../design/netlist/design.js';
import { asOperand, type ExpressionReader } from './expressions.js';
import { GateModule } from './gate-module.js';
import { fitted, type Operand } from './operators.js';
import { spaced, Unreadable } from './subset.js';

export type TypeFinder = (name: string, parameters?: string) => CellType | GateModule | undefined;

export interface Connection {
  /** A name or a position. */
  readonly pin: string | number;
  readonly value?: Operand | Bit;
}

interface WrittenInstance {
  readonly type: string;
  readonly isGate: boolean;
  readonly name: string;
  readonly parameters?: string;
  readonly connections: readonly Connection[];
}

interface Terminal {
  readonly firstPin: number;
  width: number;
}

const terminalsByType = new WeakMap<CellType, Map<string | number, Terminal>>();

/** By name, and by position. */
function terminalsOf(type: CellType): Map<string | number, Terminal> {
  let terminals = terminalsByType.get(type);
  if (!terminals) {
    terminals = new Map();
    for (const [firstPin, { name, bus }] of type.pins.entries()) {
      const known = terminals.get(bus?.name ?? name);
      const terminal = { firstPin, width: 1 };
      if (known) known.width++;
      else terminals.set(terminals.size / 2, terminal).set(bus?.name ?? name, terminal);
    }
    terminalsByType.set(type, terminals);
  }
  return terminals;
}

/** What an instance gets whose type nothing defines. */
export const UNDEFINED = 'not defined';

/** Reads an instance of a gate, a cell or a module. */
export function readInstance(reader: ExpressionReader, findType: TypeFinder): void {
  const { tokens, gates } = reader;
  const { kind, text: type } = tokens.next();
  const parameters = tokens.accept('#') ? spaced(tokens.bracketed()) : undefined;
  const name = tokens.name();
  addInstance(
    gates,
    { type, isGate: kind === 'word', name, parameters, connections: readConnections(reader) },
    findType,
  );
}

export function addInstance(gates: GateModule, written: WrittenInstance, findType: TypeFinder): void {
  const { type: typeName, isGate, name, parameters, connections } = written;
  const found = isGate ? gateType(typeName, connections.length - 1) : findType(typeName, parameters);
  if (!found) {
    gates.addInstance(name, { name: typeName, origin: 'black-box', area: 0, pins: [], opaque: UNDEFINED }, []);
    return;
  }
  // A module is read once, with the parameters that it declares.
  const definition = parameters && found instanceof GateModule && found.hasParameters ? found.withoutBody() : found;
  const type = definition instanceof GateModule ? definition.outline : definition;
  const terminals = terminalsOf(type);
  const bits = new Array<Bit>(type.pins.length).fill(BIT_Z);
  for (const { pin, value } of connections) {
    const terminal = terminals.get(pin);
    if (!terminal || bits[terminal.firstPin] !== BIT_Z) throw new Unreadable();
    if (typeof value === 'number' && terminal.width === 1) bits[terminal.firstPin] = value;
    else if (value !== undefined) {
      const given = fitted(asOperand(value), terminal.width);
      for (let at = 0; at < given.length; at++) bits[terminal.firstPin + terminal.width - 1 - at] = given[at];
    }
  }
  gates.addInstance(name, definition, bits, parameters);
}

function gateType(keyword: string, inputs: number): CellType {
  const type = primitiveType(keyword, inputs);
  if (!type || (inputs > 1 && (keyword === 'buf' || keyword === 'not'))) throw new Unreadable();
  return type;
}

function readConnections(reader: ExpressionReader): Connection[] {
  const { tokens } = reader;
  const connections: Connection[] = [];
  tokens.expect('(');
  if (!tokens.at(')')) {
    do {
      const isNamed = tokens.accept('.');
      const pin = isNamed ? tokens.name() : connections.length;
      if (isNamed) tokens.expect('(');
      connections.push({ pin, value: tokens.at(')') || tokens.at(',') ? undefined : reader.expression() });
      if (isNamed) tokens.expect(')');
    } while (tokens.accept(','));
  }
  tokens.expect(')');
  tokens.expect(';');
  return connections;
}
