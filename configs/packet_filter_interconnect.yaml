# Random patterns, then a few wirings from the LFSR's stages to the chains.
version: 1
name: packet_filter_interconnect
design:
  netlist: packet_filter.v
test:
  patterns: 4000
  efficiency: 100
scan:
  chains: 16
testPoints:
  method: none
generator:
  method: interconnect
  randomPatterns: 1000
