# Decoders force bits of chosen patterns, and the design is left as it is.
version: 1
name: packet_filter_bit_fixing
design:
  netlist: packet_filter.v
test:
  patterns: 2000
  efficiency: 100
scan:
  chains: 8
testPoints:
  method: none
generator:
  method: bit-fixing
  effort: 0.2
