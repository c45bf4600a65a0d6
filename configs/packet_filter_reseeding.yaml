# Random patterns, then one stored seed for each further pattern.
version: 1
name: packet_filter_reseeding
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
  method: reseeding
  randomPatterns: 1000
