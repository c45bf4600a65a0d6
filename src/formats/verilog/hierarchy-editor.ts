import type { Assign, Bit, Connection, Direction, Instance, Module, Signal } from '../../design/netlist/design.js';
import type { Scope } from '../../design/netlist/flat-netlist.js';
import { groupBy } from '../../support/collections.js';
import { type ModuleNotes, moduleText } from './write.js';

/** What an added port is for. */
export interface Purpose {
  /** The same for all ports of one name, or occurrences of a module that are alike could not share a definition. */
  readonly general: string;
  /** Takes its place in a module that occurs only once. */
  readonly specific?: string;
}

/** A signal that can be used anywhere in the hierarchy: ports are added on the way to where it is needed. */
export interface Wire {
  /** What those ports are called, by direction. */
  readonly names: { readonly input: string; readonly output: string };
  readonly purpose?: Purpose;
  /** Where it is present so far; the first entry is its source. */
  readonly bits: Map<Scope, Bit>;
}

export interface EditedModule {
  readonly module: Module;
  readonly notes: ModuleNotes;
  readonly text: string;
}

/** The changes to one occurrence of a module. */
class Draft {
  readonly ports: Signal[];
  readonly signals: Signal[];
  readonly assigns: Assign[];
  readonly replaced = new Map<Instance, Instance>();
  readonly added: Instance[] = [];
  readonly removed = new Set<Instance>();
  readonly comments = new Map<string, string>();
  readonly purposes = new Map<string, Purpose>();
  bitCount: number;
  private readonly taken = new Set<string>();
  /** The first letters of the module's own names that are in `taken` so far. */
  private readonly initials = new Set<string>();
  private readonly lastSuffix = new Map<string, number>();

  constructor(readonly module: Module) {
    this.ports = [...module.ports];
    this.signals = [...module.signals];
    this.assigns = [...module.assigns];
    this.bitCount = module.bitCount;
  }

  free(wanted: string): string {
    this.noteNamesLike(wanted);
    let name = wanted;
    let suffix = this.lastSuffix.get(wanted) ?? 1;
    while (this.taken.has(name)) name = `${wanted}_${++suffix}`;
    this.lastSuffix.set(wanted, suffix);
    return name;
  }

  /** Added names have few first letters, and a set of all the names in a large module takes seconds to make. */
  private noteNamesLike([initial]: string): void {
    if (this.initials.has(initial)) return;
    this.initials.add(initial);
    for (const named of [this.module.signals, this.module.instances]) {
      for (const { name } of named) if (name.startsWith(initial)) this.taken.add(name);
    }
  }

  claim(wanted: string): string {
    const name = this.free(wanted);
    this.taken.add(name);
    return name;
  }

  addSignal(name: string, direction?: Direction, purpose?: Purpose): Signal {
    const signal = { name: this.claim(name), firstBit: this.bitCount++, direction, line: 0 };
    this.signals.push(signal);
    if (direction) this.ports.push(signal);
    if (purpose) this.purposes.set(signal.name, purpose);
    return signal;
  }

  current(instance: Instance): Instance {
    return this.replaced.get(instance) ?? instance;
  }
}

/** Edits each occurrence of a module on its own, then lets those that came out alike share one definition. */
export class HierarchyEditor {
  private readonly drafts = new Map<Scope, Draft>();

  constructor(private readonly scopes: readonly Scope[]) {}

  /** Adds an input port to the top module. `role` names the ports that carry it further down. */
  addInput(name: string, role: string = name, purpose?: Purpose): { port: string; wire: Wire } {
    const [top] = this.scopes;
    const signal = this.draft(top).addSignal(name, 'input', purpose);
    return { port: signal.name, wire: wireAt(top, signal.firstBit, role, role, purpose) };
  }

  /** Adds an output port to the top module, and gives its name. */
  addOutput(name: string, wire: Wire): string {
    const [top] = this.scopes;
    return this.export(top, this.reach(wire, top), name, wire.purpose);
  }

  /** Says what a port that the module already has is for. */
  describePort(scope: Scope, port: string, purpose: Purpose): void {
    this.draft(scope).purposes.set(port, purpose);
  }

  addNet(scope: Scope, name: string): Bit {
    return this.draft(scope).addSignal(name).firstBit;
  }

  /** The name that an instance would get if it were added now. */
  freeName(scope: Scope, wanted: string): string {
    return this.draft(scope).free(wanted);
  }

  addInstance(scope: Scope, instance: Omit<Instance, 'line'>, comment?: string): void {
    const draft = this.draft(scope);
    const name = draft.claim(instance.name);
    draft.added.push({ ...instance, name, line: 0 });
    if (comment) draft.comments.set(name, comment);
  }

  /** Adds a gate primitive, and gives its output. */
  addGate(scope: Scope, type: string, name: string, inputs: readonly Bit[], comment?: string): Bit {
    const output = this.addNet(scope, name);
    const connections = [output, ...inputs].map((bit) => ({ bits: [bit] }));
    this.addInstance(scope, { name: `${name}_g`, type, primitive: true, connections }, comment);
    return output;
  }

  assign(scope: Scope, target: Bit, source: Bit): void {
    this.draft(scope).assigns.push({ target: [target], source: [source], line: 0 });
  }

  remove(scope: Scope, instance: Instance): void {
    this.draft(scope).removed.add(instance);
  }

  /** The instance with the edits made so far. */
  current(scope: Scope, instance: Instance): Instance {
    return this.draft(scope).current(instance);
  }

  change(scope: Scope, instance: Instance, changes: Partial<Instance>): void {
    const draft = this.draft(scope);
    draft.replaced.set(instance, { ...draft.current(instance), ...changes });
  }

  /** Connects a pin, given by name or by position. */
  connect(scope: Scope, instance: Instance, pin: string | number, bits: readonly Bit[]): void {
    const connections: Connection[] = [...this.current(scope, instance).connections];
    const index = typeof pin === 'number' ? pin : connections.findIndex((connection) => connection.pin === pin);
    connections[index < 0 ? connections.length : index] = typeof pin === 'number' ? { bits } : { pin, bits };
    this.change(scope, instance, { connections });
  }

  /** The wire's bit in `scope`, after adding the ports that bring it there. */
  reach(wire: Wire, scope: Scope): Bit {
    const lineage = [scope];
    for (let above = scope.parent; above; above = above.scope.parent) lineage.push(above.scope);
    let [from] = wire.bits.keys();
    while (!lineage.includes(from) && from.parent) {
      const { scope: parent } = from.parent;
      if (!wire.bits.has(parent)) {
        const port = this.export(from, wire.bits.get(from) as Bit, wire.names.output, wire.purpose);
        wire.bits.set(parent, this.addNet(parent, `${from.parent.instance.name.replace(/\W/g, '_')}_${port}`));
        this.attach(from, port, wire.bits.get(parent) as Bit);
      }
      from = parent;
    }
    for (const inner of lineage.slice(0, lineage.indexOf(from)).reverse()) {
      if (!wire.bits.has(inner)) {
        const port = this.draft(inner).addSignal(wire.names.input, 'input', wire.purpose);
        wire.bits.set(inner, port.firstBit);
        this.attach(inner, port.name, wire.bits.get(from) as Bit);
      }
      from = inner;
    }
    return wire.bits.get(scope) as Bit;
  }

  /** Every module, with its Verilog. Further variants of a module, and one with a `reserved` name, get a name from `variantName`. */
  finish(
    header: (module: Module) => string[],
    variantName: (name: string) => string,
    reserved: ReadonlySet<string> = new Set(),
  ): EditedModule[] {
    const texts = new Map<string, EditedModule>();
    const variants = new Map<string | Module, string>();
    const occurrences = groupBy(this.scopes, ({ module }) => module);
    for (const scope of this.scopes.toReversed()) {
      const draft = this.drafts.get(scope);
      const { module } = scope;
      const edited: Module = draft
        ? {
            ...module,
            ports: draft.ports,
            signals: draft.signals,
            bitCount: draft.bitCount,
            assigns: draft.assigns,
            instances: [
              ...module.instances
                .filter((instance) => !draft.removed.has(instance))
                .map((instance) => draft.current(instance)),
              ...draft.added,
            ],
          }
        : module;
      const isOnly = occurrences.get(module)?.length === 1;
      const purposes = new Map(
        Array.from(draft?.purposes ?? [], ([port, { general, specific }]) => [port, (isOnly && specific) || general]),
      );
      const notes = { header: header(module), comments: draft?.comments, purposes };
      const write = (name: string): string => moduleText({ ...edited, name }, notes);
      const key = draft ? write(module.name) : module;
      let name = variants.get(key);
      if (name === undefined) {
        name = texts.has(module.name) || reserved.has(module.name) ? variantName(module.name) : module.name;
        variants.set(key, name);
        texts.set(name, {
          module: { ...edited, name },
          notes,
          text: name === module.name && typeof key === 'string' ? key : write(name),
        });
      }
      if (scope.parent && name !== module.name) this.change(scope.parent.scope, scope.parent.instance, { type: name });
    }
    return [...texts.values()];
  }

  private draft(scope: Scope): Draft {
    if (!this.drafts.has(scope)) this.drafts.set(scope, new Draft(scope.module));
    return this.drafts.get(scope) as Draft;
  }

  private export(scope: Scope, bit: Bit, name: string, purpose?: Purpose): string {
    const draft = this.draft(scope);
    const port = draft.addSignal(name, 'output', purpose);
    draft.assigns.push({ target: [port.firstBit], source: [bit], line: 0 });
    return port.name;
  }

  /** Connects a new port of `child` in its parent. Verilog cannot mix positions and names, so all become names. */
  private attach(child: Scope, port: string, bit: Bit): void {
    const { scope, instance } = child.parent as NonNullable<Scope['parent']>;
    const connections = this.current(scope, instance).connections.map((connection, position) => ({
      ...connection,
      pin: connection.pin ?? child.module.ports[position].name,
    }));
    this.change(scope, instance, { connections: [...connections, { pin: port, bits: [bit] }] });
  }
}

export function wireAt(scope: Scope, bit: Bit, input: string, output: string, purpose?: Purpose): Wire {
  return { names: { input, output }, purpose, bits: new Map([[scope, bit]]) };
}

/** Names further variants of a module. */
export function variantNamer(taken: Set<string>, suffix: string): (name: string) => string {
  return (name) => {
    let number = 2;
    while (taken.has(`${name}_${suffix}${number}`)) number++;
    taken.add(`${name}_${suffix}${number}`);
    return `${name}_${suffix}${number}`;
  };
}
