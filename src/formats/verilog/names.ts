import {
  BIT_0,
  BIT_1,
  BIT_X,
  type Bit,
  indexAt,
  type Parameter,
  type Signal,
  signalOf,
  widthOf,
} from '../../design/netlist/design.js';

/** Of Verilog and of SystemVerilog, since many tools read every file as the latter. */
const KEYWORDS: ReadonlySet<string> = new Set(
  `accept_on alias always always_comb always_ff always_latch and assert assign assume automatic before begin bind bins
  binsof bit bool break buf bufif0 bufif1 byte case casex casez cell chandle checker class clocking cmos config const
  constraint context continue cover covergroup coverpoint cross deassign default defparam design disable dist do edge
  else end endcase endchecker endclass endclocking endconfig endfunction endgenerate endgroup endinterface endmodule
  endpackage endprimitive endprogram endproperty endsequence endspecify endtable endtask enum event eventually expect
  export extends extern final first_match for force foreach forever fork forkjoin function generate genvar global highz0
  highz1 if iff ifnone ignore_bins illegal_bins implements implies import incdir include initial inout input inside
  instance int integer interconnect interface intersect join join_any join_none large let liblist library local
  localparam logic longint macromodule matches medium modport module nand negedge nettype new nexttime nmos nor
  noshowcancelled not notif0 notif1 null or output package packed parameter pmos posedge primitive priority program
  property protected pull0 pull1 pulldown pullup pulsestyle_ondetect pulsestyle_onevent pure rand randc randcase
  randsequence rcmos real realtime ref reg reject_on release repeat restrict return rnmos rpmos rtran rtranif0 rtranif1
  s_always s_eventually s_nexttime s_until s_until_with scalared sequence shortint shortreal showcancelled signed small
  soft solve specify specparam static string strong strong0 strong1 struct super supply0 supply1 sync_accept_on
  sync_reject_on table tagged task this throughout time timeprecision timeunit tran tranif0 tranif1 tri tri0 tri1 triand
  trior trireg type typedef union unique unique0 unsigned until until_with untyped use uwire var vectored virtual void
  wait wait_order wand weak weak0 weak1 while wildcard wire with within wor wreal xnor xor`.split(/\s+/),
);

export function identifier(name: string): string {
  return /^[A-Za-z_][\w$]*$/.test(name) && !KEYWORDS.has(name) ? name : `\\${name} `;
}

/** What stands inside an instance's `#( )`. Yosys's names for positions, such as `$1`, are left out. */
export function overridesText(parameters: readonly Parameter[]): string {
  return parameters
    .map(({ name, value }) => (/^\$\d+$/.test(name) ? value : `.${identifier(name)}(${value})`))
    .join(', ');
}

/** Whole buses, slices and constants, concatenated if there are several. */
export function bitsText(signals: readonly Signal[], bits: readonly Bit[]): string {
  const only = bits.length === 1 && bits[0] >= 0 ? signalOf(signals, bits[0]) : undefined;
  if (only && !only.range) return identifier(only.name);
  const parts: string[] = [];
  for (let start = 0, end = 0; start < bits.length; start = ++end) {
    const first = bits[start];
    if (first < 0) {
      while (bits[end + 1] < 0) end++;
      const digits = bits
        .slice(start, end + 1)
        .map((bit) => ({ [BIT_0]: '0', [BIT_1]: '1', [BIT_X]: 'x' })[bit] ?? 'z');
      parts.push(`${digits.length}'b${digits.join('')}`);
      continue;
    }
    const signal = signalOf(signals, first);
    while (bits[end + 1] === bits[end] + 1 && bits[end + 1] < signal.firstBit + widthOf(signal)) end++;
    const { range, firstBit } = signal;
    const ends = range && end - start + 1 < widthOf(signal) ? [...new Set([first, bits[end]])] : [];
    const select = range && ends.length > 0 ? `[${ends.map((bit) => indexAt(range, bit - firstBit)).join(':')}]` : '';
    parts.push(identifier(signal.name) + select);
  }
  return parts.length > 1 ? `{${parts.join(', ')}}` : (parts[0] ?? '');
}

/** What stands before a declared name: `[7:0] ` for a bus, and nothing for one bit. */
export function rangeText(range: Signal['range']): string {
  return range ? `[${range.left}:${range.right}] ` : '';
}
