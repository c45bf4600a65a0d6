# Markov sources whose bits tend to repeat or to alternate, phase by phase.
version: 1
name: packet_filter_markov
design:
  netlist: packet_filter.v
test:
  patterns: 4000
  efficiency: 100
scan:
  chains: 1
testPoints:
  method: none
generator:
  method: markov
  virtualChain: 8
