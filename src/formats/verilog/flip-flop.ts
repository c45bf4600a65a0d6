import type { ModuleBuilder } from './builder.js';

/** The names of the ports in each role. */
export interface FlipFlopPorts {
  readonly CK: string;
  readonly Q: string;
  readonly D: string;
}

const ALWAYS = /^always(?:_ff)? @ \( posedge (\S+) \) (?:begin )?(\S+) <= (?:# \S+ )?(\S+) ;(?: end)?$/;
/** The master and slave latches of the ISCAS netlists. The groups are nets; `\S+` is an instance's name. */
const SWITCHES = new RegExp(
  String.raw`^trireg (?<NQ>\S+) , (?<M>\S+) ; nmos \S+ \( \k<M> , (?<D>\S+) , (?<NCK>\S+) \) ; ` +
    String.raw`not \S+ \( (?<NM>\S+) , \k<M> \) ; nmos \S+ \( \k<NQ> , \k<NM> , (?<CK>\S+) \) ; ` +
    String.raw`not \S+ \( (?<Q>\S+) , \k<NQ> \) ; not \S+ \( \k<NCK> , \k<CK> \) ;$`,
);

/** Recognises a module that is one rising-edge D flip-flop. `body` is its tokens after the declarations, spaced. */
export function flipFlopIn(body: string, builder: ModuleBuilder): FlipFlopPorts | undefined {
  const [, clock, output, data] = ALWAYS.exec(body) ?? [];
  const { CK = clock, Q = output, D = data } = SWITCHES.exec(body)?.groups ?? {};
  const { ports, signals, instances, assigns } = builder;
  const directions = [CK, Q, D].map((name) => signals.get(name)?.direction).join();
  const isWhole = instances.length + assigns.length === 0 && ports.length === 3 && ports.every(({ range }) => !range);
  return isWhole && CK !== D && directions === 'input,output,input' ? { CK, Q, D } : undefined;
}
