import type { Module } from '../../design/netlist/design.js';
import type { Plan, PortPlan } from '../../design/plan/plan.js';
import { portBits } from '../../design/plan/port-bits.js';
import { identifier, rangeText } from '../../formats/verilog/names.js';
import { render } from '../../support/render.js';
import { frozenParameters } from './frozen-parameters.js';

/** The drop-in and its decoder, if the plan has one. `design` is the design's top module. */
export function dropInModules(plan: Plan, design: Module): [name: string, text: string][] {
  const dropIn = plan.access?.dropIn;
  if (!dropIn) return [];
  const pins = new Map(
    plan.ports.flatMap((port) => portBits(port).map(({ name, select }) => [name, identifier(port.name) + select])),
  );
  const results = new Map([
    [dropIn.done, 'bist_done'],
    [dropIn.pass, 'bist_pass'],
  ]);
  const shared = plan.ports.filter((port) => portBits(port).some(({ name }) => results.has(name)));
  const innerNet = (port: PortPlan): string =>
    shared.includes(port) ? `bist_own_output${shared.indexOf(port)}` : identifier(port.name);
  const condition = [...dropIn.resets, ...dropIn.start];
  const entry = `${plan.name}_bist_entry`;
  const top = render('rtl/drop-in.v', {
    module: identifier(dropIn.top),
    wrapper: plan.top,
    entry,
    condition: condition.map(({ port, level }) => `${port} = ${level}`).join(', '),
    done: dropIn.done,
    pass: dropIn.pass,
    ports: plan.ports.map(
      ({ name, direction, range }) => `${direction.padEnd(6)} wire ${rangeText(range)}${identifier(name)}`,
    ),
    parameters: frozenParameters(design),
    wires: shared.map((port) => rangeText(port.range) + innerNet(port)),
    startPins: `{${condition.map(({ port }) => pins.get(port)).join(', ')}}`,
    connections: plan.ports.map((port) => `.${identifier(port.name)}(${innerNet(port)})`),
    assigns: shared.flatMap((port) =>
      portBits(port).map(({ name, select }) => {
        const own = innerNet(port) + select;
        return `${pins.get(name)} = ${results.has(name) ? `bist_own_testing ? ${results.get(name)} : ${own}` : own}`;
      }),
    ),
  });
  const levels = `${condition.length}'b${condition.map(({ level }) => level).join('')}`;
  return [
    [entry, render('rtl/entry.v', { module: entry, msb: condition.length - 1, levels })],
    [dropIn.top, top],
  ];
}
